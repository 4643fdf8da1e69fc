a dormant location:
  like: ident-positive-json/a dormant location
  replace: {nonActice: nonActive}
