a location was found:
  like: ident-positive-bo4e/a location was found
  replace: {'{"stammdaten"': '{"data": {"stammdaten"', '"K1"}}': '"K1"}}}'}
