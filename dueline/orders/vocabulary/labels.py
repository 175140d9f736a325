"""Words that stand in the rows below the headers."""

from dueline.orders.vocabulary.words import terms

TOTAL_LABELS = frozenset(
    terms(
        "total, totals, grand total, subtotal, sum, summe, gesamt, gesamtsumme, zwischensumme, ergebnis,"
        "gesamtergebnis, overall result, totale, totaal, totalt, totaux, total général, total general, sous-total,"
        "somme, suma, summa, razem, celkem, toplam, итого, всего, 合计, 总计, 合計, average, mittelwert"
    )
)
