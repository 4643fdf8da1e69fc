half of a consumption with a loss of 2 per cent:
  input: |
    {"maloId": "51000000011",
     "calculationFormulaTimeSlices": [{
       "timeSliceId": 1, "timeSliceQuality": "Gültige Daten",
       "periodOfUseFrom": "2026-11-30T23:00:00Z", "periodOfUseTo": "9999-12-31T23:59:59Z",
       "calculationFormula": {"operand": {"meloOperand": {
         "meloId": "DE0001234567890000000000000000101", "energyDirection": "consumption",
         "lossFactorTransformer": {"percentvalue": 0.02}, "lossFactorConduction": {"percentvalue": 0},
         "distributionFactorEnergyQuantity": {"percentvalue": 0.5}}}}}]}
  valid: true
  canonical:
    formulas:
      - location: "51000000011"
        slices:
          - start: "2026-11-30T23:00:00Z"
            end: ~
            steps: [{operands: [{direction: consumption, transformer_factor: "0.98", split_factor: "0.5"}]}]
