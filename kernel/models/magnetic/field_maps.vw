fields u, w

# A field that is known at points, from a file.
part field_maps: along
    load scale      [1]   = 1    # a factor of the whole field
    parameter X     [m]   = 0    # where the file's origin lies
    parameter Z     [m]   = 0
    parameter angle [rad] = 0    # from x to the file's first axis, counter-clockwise

    # The position in the file's coordinates.
    first  = cos(angle)*(x + u - X) + sin(angle)*(w - Z)
    second = cos(angle)*(w - Z) - sin(angle)*(x + u - X)

    source Bx: scale*cos(angle)*map_x(first, second) - scale*sin(angle)*map_z(first, second)
    source Bz: scale*sin(angle)*map_x(first, second) + scale*cos(angle)*map_z(first, second)
end
