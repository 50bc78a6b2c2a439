extends loads

# The inertia and the damping of the beam. With it, each equilibrium has frequencies.
part vibration: once
    parameter mass           [kg/m]   >= 0 = density*area    # per length
    parameter rotary_inertia [kg*m]   >= 0 = 0               # of the sections, per length: density*inertia
    parameter micro_inertia  [m]      >= 0 = 0               # length scale of the velocity gradient
    parameter drag           [N*s/m^2] >= 0 = 0              # viscous force per length and velocity
    parameter retardation    [s]      >= 0 = 0               # each stress gains this times its own rate

    a_x = dot(dot(u))
    a_z = dot(dot(w))

    external translation:       -mass*(a_x*delta(u) + a_z*delta(w))
    external rotation:          -rotary_inertia*dot(dot(section angle))*delta(section angle)
    external velocity_gradient: -mass*micro_inertia^2*(a_x'*delta(u') + a_z'*delta(w'))
    external viscous_drag:      -drag*(dot(u)*delta(u) + dot(w)*delta(w))

    lag e: retardation, lambda: retardation
    lag chi: retardation, kappa: retardation
    lag fields: retardation
end
