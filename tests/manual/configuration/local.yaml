database:
  url: postgres://db.invalid/news_dev
