def desk_pages(market, day, engine):
    return ()
