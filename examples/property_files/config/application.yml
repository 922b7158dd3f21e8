db:
  host: localhost
  url: postgres://${db.host}/shop
  pool-size: 2
  timeout: 30s
