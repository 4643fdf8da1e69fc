# The rules of "Which value holds" (docs/values.md) that differ by use case.
# The use cases follow the MSCONS AHB 3.1f: `identity` its sections 5.1 and 5.2, `corrected_by` its section 12.3.
#
# identity      Fields of a series that the version tuple names, beside the location, the register and the labels.
# apart         The use case states something else than the others do under the same register.
# corrected_by  version:      a later message overwrites the values. This is the default.
#               cancellation: the first message holds until it is cancelled.
#               reference:    nothing is overwritten, since an invoice names the message that it rests on.
# nature        Of a series that does not state one itself.
use_cases:
  "13002": {corrected_by: cancellation}
  "13003": {identity: [balancing_month]}
  "13005": {identity: [balancing_group, area], apart: true}
  "13007": {}
  "13008": {}
  "13009": {corrected_by: cancellation}
  "13010": {nature: standard_profile}
  "13011": {nature: standard_profile, apart: true}
  "13012": {nature: standard_profile, apart: true}
  "13013": {identity: [balancing_month], nature: balanced}
  "13014": {corrected_by: reference, nature: balanced}
  "13015": {corrected_by: cancellation}
  "13016": {corrected_by: cancellation}
  "13017": {corrected_by: cancellation}
  "13018": {}
  "13019": {corrected_by: cancellation}
  "13020": {identity: [balancing_month], apart: true}
  "13021": {}
  "13022": {apart: true}
  "13023": {identity: [balancing_month], apart: true}
  "13025": {}
  "13026": {identity: [balancing_group, area], apart: true}
  "13027": {nature: other}
  "13028": {corrected_by: cancellation, nature: other}

# Labels that describe a series. So do those that start with `Reason`. Every other label tells it from its neighbours.
remarks: [meteringMethod, businessProcess, profileType, meteringPointId, productList, remark]

# ENTSO-E documents. Their type and their process tell series apart, with these exceptions.
documents:
  # A forecast of this type is about the same thing as a measurement of that type.
  same_as: {A69: A75}
  # These processes only say how long before or after the event the values were stated.
  horizons: [A01, A02, A12, A13, A14, A16, A17, A18, A19, A31, A32, A33, A40]
  # Each document of these types is a matter of its own: two outages of one plant, two sets of bids.
  each_its_own: [A24, A37, A53, A76, A77, A78, A79, A80, A95, A96]
