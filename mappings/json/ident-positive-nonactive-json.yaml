title: MaLo-Ident positive answer for partners who have corrected nonActice
extends: ident-positive-json
dialects: [nonActive]
only: write
fields:
  found:
    fields:
      market:
        fields:
          usages:
            fields:
              kind: {codes: {nonActice: ~, nonActive: dormant}, read_as: ~}
