title: Process data 03003, the negative MaLo-Ident answer
extends: _ident-answer-bo4e
model: ident-negative
valid_from: 2000-01-01
match: {transaktionsdaten: "*", transaktionsdaten/vorgangsnummer: "*"}
fields:
  refusal:
    in: transaktionsdaten
    also: data/transaktionsdaten
    required: true
    as: bo4e_refusal
    fields:
      tree: {at: antwortstatusCodeliste, as: decision_tree}
      code: {at: antwortstatus, as: answer_code}
      reason: freitext/freitext1
      grid_operator:
        in: beteiligterMarktpartner
        as: wrapped_text
        fields:
          _type: {at: boTyp, write: MARKTTEILNEHMER}
          _version: {like: version}
          _role: {at: marktrolle, fixed: NB}
          value: {at: rollencodenummer, as: partner}
      operator_scheme: beteiligterMarktpartner/rollencodetyp
      use_case: pruefidentifikator
