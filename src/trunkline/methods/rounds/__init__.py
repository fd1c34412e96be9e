"""The scheduler that all engines share: rounds of counted work, time, and the incumbent."""
