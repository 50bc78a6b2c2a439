extends section
fields u, w

# A cylinder with its axis in the plane of the beam, magnetised along that axis.
part cylinder_magnets: along
    parameter X        [m]        # its centre
    parameter Z        [m]
    parameter angle    [rad]      # the direction of its axis, counter-clockwise from x
    load remanence     [T]        # its remanent flux density
    parameter diameter [m] > 0
    parameter length   [m] > 0
    parameter offset   [m] > 0 = thickness/2 | sqrt(2*inertia/area + area/(2*pi)) | L/1000    # the axis touches it at this distance

    # The position from its centre, in radii.
    along  = 2/diameter*(cos(angle)*(x + u - X) + sin(angle)*(w - Z))
    across = 2/diameter*(cos(angle)*(w - Z) - sin(angle)*(x + u - X))

    # Outside it, the field is that of its two faces, with opposite magnetic charges.
    north = along - length/diameter
    south = along + length/diameter
    B_along  = disc_along(across, north) - disc_along(across, south)
    B_across = disc_across(across, north) - disc_across(across, south)

    source Bx: remanence*cos(angle)*B_along - remanence*sin(angle)*B_across
    source Bz: remanence*sin(angle)*B_along + remanence*cos(angle)*B_across

    obstacle box(X, Z, angle, length, diameter, offset)
end
