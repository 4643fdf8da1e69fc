# Per segment: its name in the German guides, then its elements. Commas part the components of an element.
# A data element is: id, type and greatest length, and M if it is mandatory. An id that recurs in a
# segment gets a suffix, so that a path can name each.
UNB:
  - Nutzdaten-Kopfsegment
  - 0001 an..4 M, 0002 an..1 M
  - 0004 an..35 M, 0007 an..4, 0008 an..14
  - 0010 an..35 M, 0007.2 an..4, 0014 an..14
  - 0017 an..8 M, 0019 an..8 M
  - 0020 an..14 M
  - 0022 an..14, 0025 an..2
  - 0026 an..14
  - 0029 an..1
  - 0031 an..1
  - 0032 an..35
  - 0035 an..1
UNH:
  - Nachrichten-Kopfsegment
  - 0062 an..14 M
  - 0065 an..6 M, 0052 an..3 M, 0054 an..3 M, 0051 an..2 M, 0057 an..6
  - 0068 an..35
  - 0070 n..2, 0073 an..1
UNS: [Abschnitts-Kontrollsegment, 0081 an..1 M]
UNT: [Nachrichten-Endesegment, 0074 n..10 M, 0062 an..14 M]
UNZ: [Nutzdaten-Endesegment, 0036 n..6 M, 0020 an..14 M]
UCI:
  - Übertragungsdatei-Antwort
  - 0020 an..14 M
  - 0004 an..35 M, 0007 an..4, 0008 an..14
  - 0010 an..35 M, 0007.2 an..4, 0014 an..14
  - 0083 an..3 M
  - 0085 an..3
  - 0013 an..3
  - 0098 n..3, 0104 n..3
UCM:
  - Nachrichtenantwort
  - 0062 an..14 M
  - 0065 an..6 M, 0052 an..3, 0054 an..3, 0051 an..2, 0057 an..6
  - 0083 an..3 M
  - 0085 an..3
  - 0013 an..3
  - 0098 n..3, 0104 n..3
UCS: [Segment-Fehleranzeige, 0096 n..6 M, 0085 an..3]
UCD: [Datenelement-Fehleranzeige, 0085 an..3 M, "0098 n..3 M, 0104 n..3"]
BGM:
  - Beginn der Nachricht
  - 1001 an..3, 1131 an..17, 3055 an..3, 1000 an..35
  - 1004 an..35, 1056 an..9, 1060 an..6
  - 1225 an..3
  - 4343 an..3
CAV: [Merkmalswert, "7111 an..3, 1131 an..17, 3055 an..3, 7110 an..35, 7110.2 an..35"]
CCI:
  - Merkmal
  - 7059 an..3
  - 6313 an..3, 6321 an..3, 6155 an..17, 6154 an..70
  - 7037 an..17, 1131 an..17, 3055 an..3, 7036 an..35, 7036.2 an..35
  - 4051 an..3
CNT: [Kontrollsumme, "6069 an..3 M, 6066 n..18 M, 6411 an..8"]
COM: [Kommunikationsverbindung, "3148 an..512 M, 3155 an..3 M"]
CTA: [Ansprechpartner, 3139 an..3, "3413 an..17, 3412 an..256"]
CUX: [Währung, "6347 an..3 M, 6345 an..3, 6343 an..3, 6348 n..4"]
DTM: [Datum und Zeit, "2005 an..3 M, 2380 an..35, 2379 an..3"]
ERC: [Fehlercode, "9321 an..8 M, 1131 an..17, 3055 an..3"]
FTX:
  - Freier Text
  - 4451 an..3 M
  - 4453 an..3
  - 4441 an..17, 1131 an..17, 3055 an..3
  - 4440 an..512, 4440.2 an..512, 4440.3 an..512, 4440.4 an..512, 4440.5 an..512
  - 3453 an..3
IDE: [Vorgang, 7495 an..3 M, "7402 an..35 M, 7405 an..3, 4405 an..3"]
IMD: [Produktbeschreibung, 7077 an..3, "7081 an..3, 1131 an..17, 3055 an..3", "7009 an..17, 1131.2 an..17, 3055.2 an..3, 7008 an..256"]
LIN: [lfd. Position, 1082 an..6, 1229 an..3, "7140 an..35, 7143 an..3, 1131 an..17, 3055 an..3"]
LOC:
  - Identifikationsangabe
  - 3227 an..3 M
  - 3225 an..35, 1131 an..17, 3055 an..3, 3224 an..256
  - 3223 an..35, 1131.2 an..17, 3055.2 an..3, 3222 an..70
  - 3233 an..35, 1131.3 an..17, 3055.3 an..3, 3232 an..70
MEA: [Maße, 6311 an..3 M, "6313 an..3, 6321 an..3, 6155 an..17, 6154 an..70", "6411 an..8, 6314 an..18"]
MOA: [Geldbetrag, "5025 an..3 M, 5004 n..35, 6345 an..3"]
NAD:
  - Name und Adresse
  - 3035 an..3 M
  - 3039 an..35, 1131 an..17, 3055 an..3
  - 3124 an..35, 3124.2 an..35, 3124.3 an..35, 3124.4 an..35, 3124.5 an..35
  - 3036 an..70, 3036.2 an..70, 3036.3 an..70, 3036.4 an..70, 3036.5 an..70, 3045 an..3
  - 3042 an..35, 3042.2 an..35, 3042.3 an..35, 3042.4 an..35
  - 3164 an..35
  - 3229 an..9
  - 3251 an..17
  - 3207 an..3
PIA:
  - Produktidentifikation
  - 4347 an..3 M
  - 7140 an..35, 7143 an..3, 1131 an..17, 3055 an..3
  - 7140.2 an..35, 7143.2 an..3, 1131.2 an..17, 3055.2 an..3
PRI: [Preisangaben, "5125 an..3 M, 5118 n..15, 5375 an..3, 5387 an..3"]
QTY: [Mengenangaben, "6063 an..3 M, 6060 an..35 M, 6411 an..8"]
RFF: [Referenzangaben, "1153 an..3 M, 1154 an..70, 1156 an..6, 4000 an..35, 1060 an..6"]
SEQ: [Reihenfolge, 1229 an..3, "1050 an..10, 1159 an..3"]
STS:
  - Status
  - 9015 an..3, 1131 an..17, 3055 an..3
  - 4405 an..3, 1131.2 an..17, 3055.2 an..3, 4404 an..35
  - 9013 an..3, 1131.3 an..17, 3055.3 an..3, 9012 an..256
  - 9013.2 an..3, 1131.4 an..17, 3055.4 an..3, 9012.2 an..256
