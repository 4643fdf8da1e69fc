# Per message type: its segments and groups in order, each with M (mandatory) or C and the greatest number
# of repeats. `rows` marks a group that is read by column. The structures are wide enough for every
# version of the German guides; what one version or use case allows is a matter of its rules.
MSCONS:
  - UNH M 1
  - BGM M 1
  - DTM M 9
  - CUX C 9
  - SG1 C 9: [RFF M 1, DTM C 9]
  - SG2 C 99:
      - NAD M 1
      - SG4 C 9: [CTA M 1, COM C 9]
  - UNS M 1
  - SG5 M 99999:
      - NAD M 1
      - SG6 M 99999:
          - LOC M 1
          - DTM C 9
          - SG7 C 99: [RFF M 1, DTM C 9]
          - SG8 C 99: [CCI M 1, DTM C 99]
          - SG9 C 99999:
              - LIN M 1
              - PIA C 9
              - IMD C 9
              - PRI C 9
              - MOA C 9
              - SG10 M 9999 rows: [QTY M 1, DTM C 9, STS C 9]
              - SG11 C 99: [CCI M 1, MEA C 99, DTM C 9]
  - CNT C 99
  - UNT M 1

UTILTS:
  - UNH M 1
  - BGM M 1
  - DTM M 9
  - SG2 C 99:
      - NAD M 1
      - SG3 C 9: [CTA M 1, COM C 9]
  - SG5 M 99999:
      - IDE M 1
      - LOC C 9
      - DTM C 9
      - STS C 99
      - FTX C 9
      - SG6 C 99: [RFF M 1, DTM C 9]
      - SG7 C 99: [CCI M 1, CAV C 99]
      - SG8 C 99999:
          - SEQ M 1
          - DTM C 9
          - RFF C 9
          - SG9 C 99: [CCI M 1, CAV C 99]
          - SG11 C 9: [QTY M 1]
  - UNT M 1

# The dialect of the time-series specification.
UTILTS:10A:
  - UNH M 1
  - BGM M 1
  - DTM M 9
  - SG2 C 99: [NAD M 1]
  - SG5 M 99999:
      - IDE M 1
      - SG8 M 999999 rows: [SEQ M 1, DTM C 9, QTY C 1, STS C 9]
  - UNT M 1

APERAK:
  - UNH M 1
  - BGM M 1
  - DTM C 9
  - SG2 C 9: [RFF M 1, DTM C 9]
  - SG3 C 9: [NAD M 1, CTA C 9, COM C 9]
  - SG4 C 99999:
      - ERC M 1
      - FTX C 1
      - SG5 C 9: [RFF M 1, FTX C 9]
  - UNT M 1

CONTRL:
  - UNH M 1
  - UCI M 1
  - SG1 C 999999:
      - UCM M 1
      - SG2 C 999: [UCS M 1, UCD C 99]
  - UNT M 1
