consumption:
  like: validated-measure-data/consumption
  replace: {"urn:ediel.org:": "urn:ebix:org:", <quality>A04: <quality>E01}
