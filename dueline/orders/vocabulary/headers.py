"""The headers of each field, and the words that stand in headers."""

from dueline.orders.vocabulary.words import terms


def _numbered(text: str) -> list[str]:
    """Each term with the usual words for "number" after or before it, and alone."""
    after = terms("id, no, nr, num, number, nummer, code, ref, reference")
    before = terms("no, nr, no de, no do, numero, numero de, numer, číslo, номер, id")
    return [
        name
        for term in terms(text)
        for name in (*(term + word for word in after), *(word + term for word in before), term)
    ]


# For each field, groups of headers from the surest to the least sure. Two headers of one group are a tie.
FIELD_HEADERS: dict[str, list[list[str]]] = {
    "id": [
        _numbered("job"),
        _numbered(
            "manufacturing order, production order, prod order, shop order, works order, process order, planned order,"
            "mo, fertigungsauftrag, fertigungsauftrags, produktionsauftrag, fa, ordre de fabrication, of,"
            "orden de fabricación, orden de producción, ordine di produzione, ordem de produção, productieorder,"
            "iş emri, 生产订单, 生产订单号, 製造指図, 指図番号, 작업지시번호"
        ),
        _numbered("work order, wo, job order, orden de trabajo, werkorder") + terms("aufnr, prod id, wip entity name"),
        terms("id"),
        _numbered(
            "order, orders, auftrag, auftrags, ordre, commande, orden, pedido, ordine, commessa, ordem, zlecenie,"
            "zlecenia, zakázka, zakázky, objednávka, rendelés, rendelésszám, comandă, sipariş, tilaus, tilausnumero,"
            "заказ, заказа, 订单, 订单号, 订单编号, 工单, 工单号, 注文番号, 受注番号, 製番, 주문번호"
        ),
        _numbered("batch, lot, charge, los, task, ticket, production, sales order, so, po, document"),
        terms("reference, ref, job name, order name, task name"),
        terms("no, nr, number, nummer, numero, name"),
    ],
    "due_date": [
        terms(
            "due date, due, due at, due on, due by, date due, due datetime, due date time, due dt, deadline,"
            "date deadline, deadline date, fälligkeit, faelligkeit, fälligkeitsdatum, faelligkeitsdatum, fällig,"
            "fällig am, échéance, date d'échéance, date limite, vencimiento, fecha de vencimiento, fecha límite,"
            "scadenza, data di scadenza, data scadenza, prazo, vervaldatum, förfallodatum, срок, 交期, 納期"
        ),
        terms(
            "delivery date, delivery, deliver by, ship by, ship by date, ship date, shipping date, shipment date,"
            "required date, date required, required by, required, req date, need by, need by date, need date,"
            "needed by, promised date, promise date, promised, requested date, requested delivery date,"
            "commitment date, finish by, complete by, target date, liefertermin, lieferdatum, termin, wunschtermin,"
            "date de livraison, délai, fecha de entrega, fecha entrega, entrega, data di consegna, data consegna,"
            "consegna, data de entrega, leverdatum, leveransdatum, leveringsdato, termin realizacji, termín dodání,"
            "teslim tarihi, 交货日期"
        ),
        terms("basic finish date, basic finish, basic fin date, bsc finish, gltrp, eckendtermin, eckende, endtermin"),
        terms("due time, dj, dd"),
    ],
    "due_time": [terms("due time, time due, deadline time, delivery time, basic finish time, gluzp")],
    "release_date": [
        terms("release date, release, release at, earliest start, earliest start date, not before"),
        terms(
            "available from, material available, material available date, material date, ready time,"
            "frühester start, freigabedatum, verfügbar ab, début au plus tôt, disponible desde"
        ),
        terms("release time, rj"),
    ],
    "release_time": [terms("release time")],
    "line": [terms("line, line no, line number, order line, suffix, job suffix, pos, position, ligne, línea")],
    "weight": [terms("tardy weight, tardiness weight, job weight, penalty, late penalty"), terms("weight")],
    "family": [
        terms("family, setup family, setup group, setup class, changeover group, rüstgruppe, rüstfamilie"),
        terms("product family, part family, familie, produktfamilie, famille, familia, famiglia"),
    ],
    "stage": [
        terms(
            "stage, stage name, work center, work centre, work ctr, work center no, work center name, workstation,"
            "station, resource, resource group, machine group, machine, department, process, operation,"
            "operation name, operation description, operation short text, step, activity, arbeitsplatz, arbpl,"
            "arbeitsgang, vorgang, maschine, poste de travail, poste de charge, centro de trabajo, operación,"
            "centro di lavoro, fase, etapa, étape"
        )
    ],
    "duration": [
        terms("duration, expected duration, duration expected, planned duration, processing time, process time"),
        terms(
            "run time, operation time, machine time, planned time, standard time, dauer, bearbeitungszeit, laufzeit,"
            "vorgabezeit, durée, durée prévue, duración, duración esperada, durata, duração, duur"
        ),
        terms("time, total time, work, zeit, temps, tiempo, tempo"),
    ],
    "step": [
        terms("sequence, seq, step, step no, operation, operation no, operation number, op no, oper no, op, vornr")
        + terms("activity, vorgang")
    ],
    "machine": [],
}

DUE_WORDS = frozenset(terms("due, deadline, liefertermin, fälligkeit, échéance"))
NOT_DUE_WORDS = frozenset(terms("amount, balance, qty, quantity, past, over, days, until, payment, invoice, week, to"))
DUE_STEMS = terms(
    "deliver, dlv, ship, dispatch, despatch, promis, requir, request, req, need, commit, finish, complet, ending,"
    "end date, ex factory, etd, crd, liefer, termin, fertigstell, versand, ende, livr, expédi, entreg, prazo, consegn,"
    "lever, forfal, toimit, dostaw, dodán, határid, szállít, teslim, срок, отгруз, постав, 交货, 交貨, 交期, 納期,"
    "納品, 出荷, 납기"
)
"""Parts of a header that suggest a due date, if the column holds dates and no header is surer."""
NOT_DUE_STEMS = terms(
    "actual, real, start, begin, creat, last, shipped, delivered, completed, finished, invoice, pay, material, vendor,"
    "supplier, lieferant, bestell, requisition, eingang, kalender, факт"
)
WEEK_WORDS = frozenset(terms("week, weeks, wk, cw, kw, woche, kalenderwoche, semaine, semana, settimana"))
CLOCK_WORDS = terms("time, zeit, heure, hora, ora, tijd, tid, godzina, čas, saat, saati, время, 时间, 時刻, 時間, 시간")
SETUP_STEMS = terms("setup, set hours, changeover, rüst, ruest, réglage, preparación, attrezzaggio")
CLOSED_STATES = frozenset(
    terms("cancelled, canceled, closed, complete, completed, done, finished, shipped, storniert, erledigt, annulé")
)
PRIORITY_WORDS = frozenset(terms("priority, prio, priorität, priorité, prioridad, priorità, urgency, rank"))
CUSTOMER_WORDS = frozenset(terms("customer, client, cliente, kunde, klant"))
QUANTITY_WORDS = frozenset(terms("quantity, qty, menge, quantité, cantidad, quantità"))
NOT_STAGE_WORDS = (
    QUANTITY_WORDS
    | PRIORITY_WORDS
    | frozenset(
        terms(
            "id, no, nr, number, code, index, row, pos, position, item, sku, material, article, artikel, product,"
            "customer, kunde, zip, price, preis, cost, amount, value, total, sum, summe, pcs, pieces, weight, gewicht,"
            "date, datum, due, week, year, status, rev, revision, version, plant, werk, lead, unnamed"
        )
    )
)
"""A column of numbers under one of these words is not suggested as a stage."""
UNIT_WORDS = frozenset(terms("unit, units, uom, un, einheit, zeiteinheit, unité, unidad, unità"))
TIME_WORDS = frozenset(
    terms(
        "t, p, pt, time, times, duration, processing, process, proc, run, stage, in, of, at, on, for, de, planned,"
        "expected, est, estimated, zeit, dauer, temps, durée, tiempo, duración, tempo, durata"
    )
)
"""Words that may stand beside a stage's name in its header."""
LOOSE_TIME_WORDS = TIME_WORDS | frozenset(
    terms("op, operation, step, station, machine, cycle, std, standard, total, prod, production, work, required")
)
"""The same, where no header names the stage more plainly."""
