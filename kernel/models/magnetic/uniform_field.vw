extends loads

# The field that a case gives by its parameters. A case has this part if anything reads Bx or Bz.
part uniform_field: once
    load strength [T]   = field | 0
    load xx       [T/m] = field_xx | 0
    load xz       [T/m] = field_xz | 0
    load zz       [T/m] = field_zz | 0

    source Bx: strength*cos(phi) + xx*(x + u) + xz*w
    source Bz: strength*sin(phi) + xz*(x + u) + zz*w
end
