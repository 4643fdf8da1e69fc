a load profile of 2.2e, in local time:
  like: mscons-2.5/a load profile
  replace:
    "UN:2.5": "UN:2.2e"
    "202611302300?+00": "202612010000?+01"
    "202611302315?+00": "202612010015?+01"
    "202611302330?+00": "202612010030?+01"
  findings: [no-rules]
