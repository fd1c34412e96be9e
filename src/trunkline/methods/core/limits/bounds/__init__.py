"""Lower bounds that see the limits, from a Lagrangian relaxation into routes and arcs.

A plan gives each site k a route, or leaves it out, and gives each node at most one arc, with a size
and a count. Write x_ka = 1 if k's route uses the arc a. Let each arc choose for itself the sites
whose load it holds, x'_ka, and those that suffer its drop δ_a, x''_ka. A plan then satisfies

                                                                               multiplier
    x_ka ≤ x'_ka                  an arc is sized for each site on it          w_ka
    Σ_k d_k x_ka ≤ Σ_k d_k x'_ka  and so for their summed demand               μ_a
    x_ka ≤ x''_ka                 each of them suffers its drop                ν_k t_ka
    Σ_a δ_a x''_ka ≤ 1            with drops as shares of their limit          ν_k
    y_el ≤ z_e                    a layer l uses the trench e only if dug      s_el
    the demand left out ≤ its allowance, and the sources ≤ their most          κ, γ

With these moved into the objective, at any multipliers that are not negative, the problem falls
apart. The sum of the parts' minima, less Σ ν_k and κ and γ times their limits, is a lower bound F:

- `routes`: each site takes its shortest route within the reach, at the lengths
  w_ka + d_k μ_a + ν_k t_ka, or stays out and pays θ times its value, and κ for each unit.
- `arcs` and `knapsack`: each node takes the arc, size, count and sites for which the cost, less the
  w_ka + d_k μ_a and the ν_k (t_ka - δ_a) of those sites, is least. The load is bounded below by a
  function of the flow, and the sites for x' may be fractional, so sorting solves this knapsack.

The second row follows from the first. Its μ_a spares each site a w_ka on the arcs far from it.

θ is 1 without a budget B. With one, F bounds cost + θ * value, and so (F - B) / θ bounds the value.

With two tiers, a third layer joins each site to a source through trenches alone. Its share of the
digging counts each trench once, whichever tiers lie in it.

`steps` adds the parts up and moves the multipliers, in the units that `setup` gives them. Their
values can weaken a bound but not falsify it. `branching` splits the plans into cases, and sizes
each design that is left exactly.
"""
