extends loads

# A rigid body at a point of the beam, with its centre on the axis.
part masses: point
    parameter mass           [kg]     >= 0        # of the body
    parameter rotary_inertia [kg*m^2] >= 0 = 0    # about its centre
    load weight [N] = mass*gravity | 0            # along `gravity_angle`

    external translation: -mass*(dot(dot(u))*delta(u) + dot(dot(w))*delta(w))
    external rotation:    -rotary_inertia*dot(dot(theta))*delta(theta)
    external own_weight:  weight*(cos(gravity_angle)*delta(u) + sin(gravity_angle)*delta(w))
end
