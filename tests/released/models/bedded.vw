# A beam on rotational springs, with a softening bed and a drag that grows along it. It uses every kind of statement.

extends gradient
remove follower_pressure, pressure

parameter spring [N] >= 0 = 0                    # couple per length and radian
parameter reach [m] > 0 = thickness | L/10       # where the bed softens
load drag [N/m] = 0

torque = spring*theta
bed = foundation*reach*tanh(w/reach)
M = EI*chi*(1 + chi^2*L^2/100)
iterate M

internal rotational_bed: torque*delta(theta)
internal elastic_bed:    bed*delta(w)
external growing_drag:   drag*x/L*
    delta(w)

output torque, bed
limit turn: theta < 3
