"""Lower bounds on the core problem, from the LP with one flow for each site.

A plan is a tree: each site k sends its demand d_k to the root, node 0, and no node is left by two
arcs. `pieces` gives each arc a few pieces p, such that whatever the arc can carry, one of them
holds that flow and costs no more than the arc. Piece p leads from u to v, costs f_p + r_p * flow,
and may have a capacity U_p or else a least flow L_p. With y_p the share of it that is built, and
x_pk the share of site k that it carries:

    minimise  Σ_p f_p y_p + Σ_pk r_p d_k x_pk                                      multiplier
    so that   Σ_{p leaves v} x_pk - Σ_{p enters v} x_pk = [v = k]    for v ≠ 0     d_k π_kv
              Σ_k d_k x_pk ≤ U_p y_p,  or  Σ_k d_k x_pk ≥ L_p y_p                  μ_p ≥ 0, or ≤ 0
              Σ_{p leaves v} y_p ≤ 1,  or  = 1 where flow must pass v              λ_v ≥ 0, or free
              0 ≤ x_pk ≤ y_p

Call π_kv a potential, with π_k0 = 0, and t_pk = π_ku - π_kv a tension. Write B_p for U_p or L_p,
and take μ_p = 0 for a piece with neither. The dual is

    maximise  Σ_k d_k π_kk - Σ_v λ_v
    so that   Σ_k d_k max(t_pk - r_p - μ_p, 0) + μ_p B_p ≤ f_p + λ_u              for each p

A group of sites shares one potential outside its region. That restricts the dual, so bounds hold.

A site that may be left out has an arc of its own to the root, which costs its revenue. Under a
coverage, these arcs meet in one link, the quota, whose capacity is the demand that may be left out.

Any potentials can be completed to a solution of the dual, which `proof` does. That claim rests on
`pieces` with their `flow_bounds`, and on the layout of `commodities` in `tables`. `ascent` proves a
quicker bound of its own. Elimination in `dual`, and the cases and enumerations of `branching`, must
be right too. The rest only looks for good potentials, and can weaken a bound but not falsify it:
`start` sets them, `steps` moves them by `step_sizes`, `lagrangian` averages, and `repair` mends.
"""
