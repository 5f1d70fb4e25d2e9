package notation

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// monthNames has a row for each language, without accents. A slash separates the forms of
// one month. English is first, because it wins where an abbreviation fits two months.
//
//nolint:misspell // other languages
var monthNames = []string{
	"january february march april may june july august september october november december",
	"januar/janner/jaenner februar/feber marz/maerz/mrz april mai juni juli august september oktober november dezember",
	"janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
	"enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre",
	"gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
	"janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
	"januari februari maart/mrt april mei juni juli augustus september oktober november december",
	"januari februari mars/marts april maj juni juli augusti september oktober november december/desember",
	"tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesakuuta heinakuuta elokuuta syyskuuta lokakuuta marraskuuta joulukuuta",
	"stycznia/styczen lutego/luty marca/marzec kwietnia/kwiecien maja czerwca/czerwiec lipca/lipiec sierpnia/sierpien wrzesnia/wrzesien pazdziernika listopada grudnia/grudzien",
	"ledna/leden unora brezna/brezen dubna/duben kvetna/kveten cervna/cerven cervence/cervenec srpna/srpen zari rijna/rijen listopadu prosince/prosinec",
	"januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
	"ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
	"января/январь февраля/февраль марта апреля/апрель мая/маи июня/июнь июля/июль августа сентября/сентябрь октября/октябрь ноября/ноябрь декабря/декабрь",
}

// monthsByName has each name, and each abbreviation of three letters or more. One that
// fits two months, as "jui" does, gives 0.
var monthsByName = func() map[string]time.Month {
	months := map[string]time.Month{}
	settled := map[string]bool{}
	for language, names := range monthNames {
		for i, forms := range strings.Fields(names) {
			month := time.Month(i + 1)
			for form := range strings.SplitSeq(forms, "/") {
				letters := []rune(form)
				for length := 3; length <= len(letters); length++ {
					short := string(letters[:length])
					other, taken := months[short]
					switch {
					case settled[short]:
					case language == 0 || length == len(letters):
						months[short] = month
						settled[short] = true
					case taken && other != month:
						months[short] = 0
					default:
						months[short] = month
					}
				}
			}
		}
	}
	return months
}()

var weekdayNames = strings.Fields(`monday tuesday wednesday thursday friday saturday sunday
	montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche
	lunes martes miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato domenica
	maandag dinsdag woensdag donderdag vrijdag zaterdag zondag mandag tisdag tirsdag onsdag torsdag fredag lordag lørdag sondag søndag
	segunda terca quarta quinta sexta poniedziałek wtorek sroda czwartek piatek sobota niedziela`)

func isWeekday(word string) bool {
	return len(word) >= 2 && slices.ContainsFunc(weekdayNames, func(name string) bool { return strings.HasPrefix(name, word) })
}

// withoutAccents also puts a text in lower case.
func withoutAccents(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}
