"""Words that stand in the rows below the headers."""

from dueline.orders.vocabulary.words import terms, word_set

TOTAL_LABELS = word_set(
    "total, totals, grand total, subtotal, sum, summe, gesamt, gesamtsumme, zwischensumme, ergebnis,"
    "gesamtergebnis, overall result, totale, totaal, totalt, totaux, total général, total general, sous-total,"
    "somme, suma, summa, razem, celkem, toplam, итого, всего, 合计, 总计, 合計, average, mittelwert"
)

STATUSES = {
    name: state
    for state, names in {
        "done": "done, complete, completed, finished, closed, to close, shipped, delivered, dispatched, despatched,"
        "invoiced, ended, reported as finished, technically completed, finally confirmed, built, produced, fulfilled,"
        "erledigt, fertig, beendet, abgeschlossen, geschlossen, geliefert, fertiggemeldet, rückgemeldet, terminé,"
        "terminée, fait, fini, clôturé, soldé, livré, terminado, terminada, finalizado, finalizada, completado,"
        "completada, hecho, cerrado, cerrada, entregado, concluído, concluída, encerrado, encerrada, fechado, fechada,"
        "completato, completata, terminato, finito, chiuso, chiusa, evaso, gereed, voltooid, afgesloten, zakończone,"
        "завершен, выполнен, 完成, 已完成, 完了, 완료",
        "cancelled": "cancelled, canceled, cancel, void, voided, deleted, storniert, abgebrochen, gelöscht, annulé,"
        "annulée, cancelado, cancelada, anulado, anulada, annullato, annullata, geannuleerd, anulowane, отменен, 取消,"
        "已取消, 취소",
        "running": "running, started, in progress, progress, in process, in production, in work, work in progress, wip,"
        "ongoing, partially confirmed, partially complete, partially completed, in arbeit, in bearbeitung, läuft,"
        "gestartet, begonnen, en cours, en curso, en proceso, en progreso, iniciado, in corso, in lavorazione,"
        "em andamento, em processo, em produção, gestart, 进行中",
        "open": "open, new, created, planned, firm, firmed, firm planned, released, scheduled, confirmed, approved,"
        "active, ready, pending, waiting, queued, to do, not started, incomplete, not complete, late, overdue, delayed,"
        "on time, waiting for components, waiting for another wo, offen, neu, eröffnet, geplant, fest geplant,"
        "freigegeben, bestätigt, bereit, ouvert, planifié, lancé, confirmé, prêt, à faire, en attente, abierto,"
        "abierta, pendiente, planificado, liberado, liberada, confirmado, aberto, aberta, pendente, planejado, aperto,"
        "pianificato, rilasciato, confermato, gepland",
    }.items()
    for name in terms(names)
}
"""Any other, such as On hold or Draft, is planned and asked about."""
SAP_STATUSES = {
    code: state
    for state, codes in {
        "cancelled": "DLFL DLT DLID LÖVM LÖKZ",
        "done": "TECO CLSD CNF DLV TABG ABGS RÜCK GLFT CTEC CERR NOTI TCLO ENTE ENCE",
        "running": "PCNF TRÜC",
        "open": "REL CRTD PREL FREI EROF TFRE LIB LIB. LANC RIL.",
    }.items()
    for code in codes.split()
}
"""A cell lists several, as in "REL PCNF PRT". The first of these that it holds decides."""
STATUS_LETTERS = {"O": "open", "S": "started", "C": "complete"}
"""JobBOSS's, where a column holds nothing else."""
YES = word_set("true, yes, y, x, 1, wahr, ja, vrai, oui, sí, sim, vero") | {"✓", "✔"}
NO = word_set("false, no, n, 0, falsch, nein, faux, non, não, falso")

PRIORITY_LEVELS = {
    name: level
    for level, names in enumerate(
        (
            "critical, emergency, very urgent, highest, very high, top, kritisch, sehr hoch",
            "urgent, rush, hot, expedite, asap, eilig, dringend, urgente",
            "high, hoch, haute, élevée, alta, hoog",
            "normal, medium, med, standard, regular, not urgent, mittel, moyenne, normale, media, normaal",
            "low, niedrig, basse, faible, baja, bassa, baixa, laag",
            "lowest, very low, sehr niedrig",
        ),
        start=1,
    )
    for name in terms(names)
}
ANY_MACHINE = word_set("any, all, either, tbd, unassigned, alle, beliebig")
