extends loads

# The beam's magnetisation, in the field of the sources that have no terms of their own. A case with such a source has this part.
part magnetised: once
    parameter beam_moment [A*m] = magnetisation*area | 0    # the beam's magnetic moment per length

    external applied_field: beam_moment*delta(moment_x*Bx + moment_z*Bz)
end
