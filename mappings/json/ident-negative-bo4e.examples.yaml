no location was found:
  input: |
    {"transaktionsdaten": {"vorgangsnummer": "V1", "nachrichtendatum": "2026-12-02T08:00:00Z",
       "pruefidentifikator": "03003", "vorgangsreferenznummer": "V0",
       "antwortstatusCodeliste": "E_0594", "antwortstatus": "A10",
       "absender": {"rollencodenummer": "9900000000011"}, "empfaenger": {"rollencodenummer": "9900000000029"}},
     "zusatzdaten": {"prozessId": "P1", "targetBusinessKey": "K1"}}
  canonical:
    header: {id: V1}
    call: {request_id: V0}
    refusal: {tree: E_0594, code: A10}
