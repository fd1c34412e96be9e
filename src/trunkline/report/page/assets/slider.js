// A sweep's slider. The curve and the table follow it, and a click on either moves it.

function connectSlider(slider) {
  const marks = document.querySelectorAll("[data-step]");

  function show(step) {
    slider.value = step;
    for (const mark of marks) mark.classList.toggle("current", mark.dataset.step === slider.value);
    slider.setAttribute("aria-valuetext", document.querySelector(".reading.current b").textContent);
    map.show(Number(step));
  }

  slider.addEventListener("input", () => show(slider.value));
  for (const mark of marks) {
    mark.addEventListener("click", () => {
      show(mark.dataset.step);
      if (mark.matches("tr")) slider.parentElement.scrollIntoView({ block: "nearest" });
    });
  }
  show(slider.value);
}

if (byId("ratio")) connectSlider(byId("ratio"));
