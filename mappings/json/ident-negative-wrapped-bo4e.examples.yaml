no location was found:
  like: ident-negative-bo4e/no location was found
  replace: {'{"transaktionsdaten"': '{"data": {"transaktionsdaten"', '"K1"}}': '"K1"}}}'}
