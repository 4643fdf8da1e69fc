"""IEC 62325 CIM XML and legacy ESS."""
