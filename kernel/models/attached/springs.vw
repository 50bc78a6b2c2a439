# Linear springs between a point of the beam and the ground.
part springs: point
    parameter ku     [N/m]     >= 0 = 0    # stiffness along x
    parameter kw     [N/m]     >= 0 = 0    # stiffness along z
    parameter ktheta [N*m/rad] >= 0 = 0    # stiffness against turning

    internal along:   ku*u*delta(u)
    internal across:  kw*w*delta(w)
    internal turning: ktheta*theta*delta(theta)
end
