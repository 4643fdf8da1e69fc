# The rules of 2.4c without the contact. A use case that they lack may be new in 2.5, so it only earns a warning.
extends: mscons-2.4c
version: "2.5"
mig:
  SG1[RFF/1153=Z13]: {RFF: {"1154": any}}
ahb:
  SG2[NAD/3035=MS]: {SG4: {occurs: 0}}
