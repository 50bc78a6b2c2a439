# The stress-driven nonlocal beam of Romano and Barretta. The curvature is the mean of M/EI over a distance lc.

extends elastica

parameter lc [m] >= 0    # nonlocal length

H = EI*lc^2*kappa'
iterate H

internal bending_gradient: H*delta(kappa')
ends boundary: EI*lc*kappa*delta(kappa)

output H
