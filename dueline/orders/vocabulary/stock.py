"""The headers of a sheet of stock and deliveries."""

STOCK_HEADERS = {
    "material": (
        "material, raw material, component, ingredient, werkstoff, rohstoff, matnr, materialnummer, matière, materiale",
        "item, part, article, sku, product, stock code, artikel, artikelnummer, teil, artículo, articolo, référence",
        "name, code, id, no",
    ),
    "stock": (
        "free stock, available stock, available qty, available quantity, qty available, quantity available,"
        "unrestricted, unrestricted stock, frei verwendbar",
        "stock, in stock, on hand, stock on hand, on hand qty, on hand quantity, qty on hand, quantity on hand,"
        "stock qty, stock quantity, qty in stock, quantity in stock, current stock, opening stock, stock level,"
        "inventory, soh, qoh, bestand, lagerbestand, existencias, giacenza, voorraad, estoque",
        "available, balance",
    ),
    "delivery_date": (
        "confirmed date, confirmed delivery date, eta",
        "delivery date, next delivery date, expected date, expected delivery, expected delivery date, receipt date,"
        "expected receipt date, arrival, arrival date, arrives, due, due date, liefertermin, lieferdatum,"
        "date de livraison, fecha de entrega, data consegna, leverdatum",
        "delivery, next delivery, expected, date, at, datum, termin",
    ),
    "quantity": (
        "open qty, open quantity, outstanding qty, outstanding quantity, offene menge",
        "delivery qty, delivery quantity, receipt qty, receipt quantity, expected qty, expected quantity, incoming,"
        "incoming qty, incoming quantity, on order, qty on order, quantity on order, po qty, po quantity, ordered,"
        "order qty, order quantity, liefermenge, bestellmenge",
        "quantity, qty, amount, menge, quantité, cantidad, quantità, quantidade, aantal",
    ),
    "lead_time": (
        "lead time, lead, supplier lead time, purchase lead time, delivery lead time, replenishment time,"
        "planned delivery time, lieferzeit, planlieferzeit, wiederbeschaffungszeit, wbz, délai, plazo de entrega,"
        "levertijd",
    ),
}
"""For each field, groups from the surest to the least sure. Two headers of one group are a tie."""

WEEKS = "w, wk, wks, week, weeks, woche, wochen, semaine, semaines, semana, semanas"
