# A force and a couple at a point.
part loads: point
    load fx     [N]   = 0                   # force along x
    load fz     [N]   = 0                   # force along z
    load couple [N*m] = 0                   # counter-clockwise
    parameter follower [1] >= 0 <= 1 = 0    # the force turns with the section

    external dead_force: (1 - follower)*(fx*delta(u) + fz*delta(w))
    external follower_force: follower*((fx*cos(theta) - fz*sin(theta))*delta(u) +
        (fx*sin(theta) + fz*cos(theta))*delta(w))
    external dead_couple: couple*delta(theta)
end
