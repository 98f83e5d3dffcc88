package table

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// read returns each row as time=value.
func read(r io.Reader, o Options) (string, error) {
	o.Name, o.Key = "log", []string{"time", "date"}
	t, err := Open(r, o)
	var rows []string
	var times *Times
	if err == nil {
		times, err = t.Times(TimeOptions{Columns: []int{t.KeyColumn}, Unit: time.Second, Unsorted: true})
	}
	for err == nil {
		if err = t.Next(); err != nil {
			break
		}
		var at Instant
		var column int
		var value float64
		if at, err = times.Read(); errors.Is(err, io.EOF) {
			break
		} else if err == nil {
			if column, err = t.Column("débit"); err == nil {
				value, err = t.Float(column)
			}
		}
		when := fmt.Sprint(at.Number)
		if at.Form != Number {
			when = strings.TrimPrefix(strings.TrimSuffix(at.Time.UTC().Format("2006-01-02 15:04:05.999"), " 00:00:00"), "0001-01-01 ")
		}
		rows = append(rows, fmt.Sprint(when, "=", value))
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.Join(rows, "|"), err
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

const plainTable = "time,débit\n1,2.5\n3.5,1200\n"

var readable = map[string][]string{
	"1=2.5|3.5=1200": {
		plainTable, "\uFEFF" + plainTable, "time,d\xe9bit\r\n1,2.5\r\n3.5,1200", "time,débit\r1,2.5\r3.5,1200\r\x1a",
		utf16(plainTable, unicode.LittleEndian, unicode.UseBOM), utf16(plainTable, unicode.BigEndian, unicode.IgnoreBOM),
		"TIME;Débit (m3/s, mean)\n1;2,5\n3,5;1.200\n", "Time\tnote\tDÉBIT\n1\t\t2,5\n3,5\t\t1\u202f200,0\n", "sep=;\ntime;débit\n1;2.5\n3.5;1,200\n",
		"Gauge \"7\", upstream\nDate,2024-01-01\n,\n time , débit ,\n\n1 , 2.5,\n,,\n3.5, \"1,200\"\n\n", "débit,x,time\n+25e-1,\"a\nb\",1\n1.2E3,,3.5\n",
		"```csv\ntime,débit（m）\n1,２.５\x00\n3.5,1200\n```", "time,débit\ns,m3/s\n1,2.5\n3.5,1200\nTotal,1202.5", "time débit\n[s] [-]\n1 2.5\n3.5 1200",
		"{\"Time\": 1, \"débit\": 2.5}\n\n{\"débit\": \"1200\", \"time\": 3.5, \"more\": [1]}",
	},
	"2024-02-01=1|2024-02-13=-2": {
		"date,débit\n2024-02-01,1\n2024/2/13,\u22122", "date;débit\n01.02.2024;1\n13.02.2024;-2", "date,débit\n2/1/24,1\n2/13/24,-2",
		"date,débit\n1 Feb 2024,1\n13-FEB-24,-2", "date,débit\n\"February 1st, 2024\",1\n\"Tue, Feb 13, 2024\",-2",
	},
	"2024-02-01 00:30:00=1|2024-02-01 13:05:09.25=2": {
		"time,débit\n2024-02-01T00:30,1\n2024-02-01 13:05:09.25,2", "time,débit\n2024-02-01T01:30:00+01:00,1\n2024-02-01T09:35:09.250-0330,2",
		"date,time,débit\n2024-02-01,12:30 AM,1\n2024-02-01,1:05:09.25 pm,2",
	},
	"09:00:00=1.234": {"time,débit\n9:00,1.234", "time;débit\n09:00:00;1,234"},
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for want, texts := range readable {
		for _, text := range texts {
			for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
				got, err := read(r, Options{})
				require.NoError(t, err, "%q", text)
				assert.Equal(t, want, got, "%q", text)
			}
		}
	}
}

var refused = map[string]string{
	"date,débit\n01/02/2024,1\n02/02/2024,1": `log, row 2: "01/02/2024" in column date could have the day or the month first, and no other row settles it: set dates to dmy or mdy`,
	"date,débit\n13/01/2024,1\n01/14/2024,1": `row 3: "01/14/2024" in column date has its day and month the other way round from row 2`,
	"date,débit\n24-01-13,1":                 "could start with the year",
	"date,débit\n2023-02-29,1":               "row 2: \"2023-02-29\" in column date is not a date of the calendar",
	"time\tdébit\n1\t1,234":                  `row 2: "1,234" in column débit could be 1234 or 1.234: set decimal`,
	"time;débit\n1;1.234":                    "could be 1.234 or 1234",
	"title\n\ntime,débit\n1,2\n\n2,\n":       "row 6: column débit has no value",
	"time,débit\n1,NA":                       "row 2: column débit has no value",
	"time,débit\n1":                          "row 2: column débit has no value",
	"time,débit\n1,2,5":                      "row 2: it has 3 cells, but the header has 2",
	"time,débit\n1,5%":                       `"5%" in column débit is not a number`,
	"time,débit\n1,1e999":                    "too large",
	"time,débit\n1,2\nTotal,2\n3,4":          `row 3: "Total" in column time is not a number, a date or a time of day`,
	"time,débit\n1,\"2\n3,4":                 "row 2: a quote",
	"time,debit\n1,2":                        `unknown column "débit": did you mean "debit"?`,
	"tmie,débit\n1,2":                        `unknown column "time": did you mean "tmie"?`,
	"time,Débit,DÉBIT\n1,2,3":                "columns 2 and 3 could both be",
	"1,2\n3,4":                               "it has no header",
	" \n":                                    "it is empty",
	"PK\x03\x04":                             "save a table as CSV",
	`[{"time": 1}]`:                          "one JSON array",
	"{\"time\":1,\"débit\":1}\n{\"time\":2}": "row 2: column débit has no value",
	"{\"time\":1,\"débit\":1}\n{\"time\":2,": "row 2: it is not one whole JSON object",
}

func TestWhatIsWrongOrInDoubtIsRefused(t *testing.T) {
	for text, want := range refused {
		_, err := read(strings.NewReader(text), Options{})
		assert.ErrorContains(t, err, want, "%q", text)
	}
	_, err := read(strings.NewReader("time,débit\n1,\""+strings.Repeat("2,3\n", 1<<19)), Options{})
	assert.ErrorContains(t, err, "a quote may not be closed")
}

func TestOptionsSettleDoubts(t *testing.T) {
	for want, options := range map[string]Options{"2024-02-01=1.234": {Dates: "dmy", Decimal: ","}, "2024-01-02=1234": {Dates: "mdy", Decimal: "."}} {
		got, err := read(strings.NewReader("date\tdébit\n01/02/2024\t1,234"), options)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestAFarRowSettlesADoubt(t *testing.T) {
	table, err := OpenFile(filetest.Write(t, "log.csv", "date\n"+strings.Repeat("01/02/2024\n", lookAhead/10)+"13/02/2024\n"), Options{Key: []string{"date"}})
	require.NoError(t, err)
	require.NoError(t, table.Next())
	at, err := table.Date(0)
	require.NoError(t, err)
	assert.Equal(t, "February", at.Time.Month().String())
}

// FuzzTable wants the same rows, or the same error, however the bytes arrive.
func FuzzTable(f *testing.F) {
	filetest.Seed(f, 2000, append(append(append([]string{}, readable["1=2.5|3.5=1200"]...), readable["2024-02-01=1|2024-02-13=-2"]...),
		readable["2024-02-01 00:30:00=1|2024-02-01 13:05:09.25=2"]...)...)
	for _, text := range []string{"date,time,débit\n20240304,0830,1\n20240305,10,2", "date,hour,tz,débit\n24/03/04,8,CET,1", "time,débit\n1709541000.5,1", "time,débit\n1h 2s,1\n25:10,2"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		whole, err := read(strings.NewReader(text), Options{})
		piecemeal, again := read(iotest.OneByteReader(strings.NewReader(text)), Options{})
		require.Equal(t, fmt.Sprint(whole, err), fmt.Sprint(piecemeal, again))
		if _, ok := errors.AsType[*Error](err); err != nil {
			require.True(t, ok, err)
		}
	})
}
