# In these use cases 2.5 only drops the contact. Its other use cases are not checked.
extends: mscons-2.4c
version: "2.5"
only: 13003 13017 13018 13019 13025
ahb:
  SG2[NAD/3035=MS]: {SG4: {occurs: 0}}
