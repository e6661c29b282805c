from random import Random

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.engine import Engine
from markets.continuous.rules.network import Network
from markets.continuous.rules.orders import Product, Terms

LINKS = ("AB", "BC", "CD", "DA", "BE")


def test_books_are_the_same_where_the_links_need_no_tracing(monkeypatch):
    has_room, answers = Network.has_room, []

    def noted(*arguments):
        answers.append(has_room(*arguments))
        return answers[-1]

    for seed in range(60):
        random, engine = Random(seed), Engine()
        ways = [way for a, b in LINKS for way in ((a, b), (b, a))]
        engine.network = Network({way: [random.choice((0, 3, 9, 40)) * 1000] for way in ways})
        for number in range(1, 13):
            side, power_kw = random.choice(list(TradeSide)), random.randint(1, 40) * 100
            price = (
                random.randint(45, 52) if side is TradeSide.BUY else random.randint(49, 56)
            ) * 10**6
            engine.enter(Terms(number, random.choice("ABCDE"), side, 15, 1, power_kw, price))
        book = engine.books[Product(15, 1)]
        asked = [(b, z, engine.network, d) for b in (True, False) for z in "ABCDE" for d in (1, 3)]
        monkeypatch.setattr(Network, "has_room", noted)
        quick = [book.levels(*each) for each in asked]
        monkeypatch.setattr(Network, "has_room", lambda *arguments: False)
        assert quick == [book.levels(*each) for each in asked], seed
    assert 0.1 < sum(answers) / len(answers) < 0.9
