extends loads

# A permanent magnet, as a point dipole in the plane of the beam.
part magnets: along
    parameter X     [m]      # where it is
    parameter Z     [m]
    load moment     [A*m^2]  # its magnetic moment
    parameter angle [rad]    # the direction of that, counter-clockwise from x
    parameter radius [m] > 0 = thickness/2 | diameter/2 | L/1000    # the axis touches it at this distance
    parameter beam_moment [A*m] = magnetisation*area | 0            # the beam's magnetic moment per length

    mu_0 = 1.25663706127e-6 N/A^2
    r_x = x + u - X
    r_z = w - Z
    r2  = r_x^2 + r_z^2

    # V = -beam_moment*n.B with B = mu_0/(4 pi) (3 r (r.m)/r^5 - m/r^3), where n = (moment_x, moment_z).
    n_r = moment_x*r_x + moment_z*r_z
    m_r = cos(angle)*r_x + sin(angle)*r_z
    n_m = moment_x*cos(angle) + moment_z*sin(angle)
    external dipole_field: mu_0/(4*pi)*moment*beam_moment*delta((3*n_r*m_r/r2 - n_m)/r2^1.5)

    # The same field, for all else that reads it.
    source Bx: mu_0/(4*pi)*moment*(3*r_x*m_r/r2 - cos(angle))/r2^1.5
    source Bz: mu_0/(4*pi)*moment*(3*r_z*m_r/r2 - sin(angle))/r2^1.5

    obstacle disc(X, Z, radius)

    # The radius of a sphere of the strongest NdFeB with this moment. No magnet is smaller.
    least_radius = (3*mu_0*abs(moment)/(4*pi*1.45 T))^(1/3)
    limit dipole_size_over_distance: max(least_radius, radius)/sqrt(r2) < 0.5
end
