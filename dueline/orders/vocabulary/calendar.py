"""The words in a date."""

from dueline.orders.vocabulary.words import terms, word_set

MONTH_NAMES = [
    terms(names)
    for names in (
        "january, januar, jänner, janvier, enero, gennaio, janeiro, januari, styczeń, stycznia, ocak, января, январь,"
        "leden, ledna, január",
        "february, februar, février, febrero, febbraio, fevereiro, februari, luty, lutego, şubat, февраля, февраль,"
        "únor, února, február",
        "march, märz, maerz, mrz, mars, marzo, março, maart, mrt, marts, marzec, marca, mart, марта,"
        "březen, března, március",
        "april, avril, abril, aprile, kwiecień, kwietnia, nisan, апреля, апрель, duben, dubna, április",
        "may, mai, mayo, maggio, maio, mei, maj, maja, mayis, мая, май, květen, května, május",
        "june, juni, juin, junio, giugno, junho, czerwiec, czerwca, haziran, июня, июнь, června, június",
        "july, juli, juillet, julio, luglio, julho, lipiec, lipca, temmuz, июля, июль, července, július",
        "august, août, agosto, augustus, augusti, sierpień, sierpnia, ağustos, августа, srpen, srpna, augusztus",
        "september, septembre, septiembre, settembre, setembro, wrzesień, września, eylül, сентября, сентябрь,"
        "září, szeptember",
        "october, oktober, octobre, octubre, ottobre, outubro, październik, października, ekim, октября, октябрь,"
        "říjen, října",
        "november, novembre, noviembre, novembro, listopad, listopada, kasim, ноября, ноябрь",
        "december, dezember, décembre, diciembre, dicembre, dezembro, grudzień, grudnia, aralik, декабря, декабрь,"
        "prosinec, prosince",
    )
]
WEEKDAY_NAMES = terms(
    "monday, tuesday, wednesday, thursday, friday, saturday, sunday, montag, dienstag, mittwoch, donnerstag, freitag,"
    "samstag, sonntag, lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche, lunes, martes, miércoles, jueves,"
    "viernes, sábado, domingo, lunedì, martedì, mercoledì, giovedì, venerdì, sabato, domenica, maandag, dinsdag,"
    "woensdag, donderdag, vrijdag, zaterdag, zondag, segunda, terça, quarta, quinta, sexta, feira"
)
DATE_FILLERS = word_set(
    "t, st, nd, rd, th, er, o, of, the, at, de, del, den, um, uhr, à, las, alle, om, kl, r, eod,年, 月, 日, 년, 월, 일"
) | {"\u0433"}
