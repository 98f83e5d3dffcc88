package blocks_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

type stream = blocks.Stream[float64]

// A log is a table, with | for each line end, and the settings of its stream.
type log struct {
	text string
	stream
}

// replay returns when each log's rows are sent, with their values if a column is named, and then the warnings or the error.
func replay(t *testing.T, asFiles bool, logs ...*log) (sent, said string) {
	m, got := core.NewCoupled("logs"), make([][]string, len(logs))
	for i, l := range logs {
		s, text := l.stream, strings.ReplaceAll(l.text, "|", "\n")
		if s.Reader = strings.NewReader(text); asFiles {
			s.Reader, s.File = nil, filetest.Write(t, "log.csv", text)
		}
		core.Connect(&core.Add(m, fmt.Sprint("log", i), &s).Out, core.Output[float64](m, fmt.Sprint(i)))
	}
	result, err := dxex.Run(t.Context(), m, dxex.Options{Until: 1e13, Output: func(o dxex.Output) error {
		i := o.Port[0] - '0'
		row := fmt.Sprintf("%.10g", o.Time)
		if logs[i].Column != "" {
			row += fmt.Sprint("=", o.Message)
		}
		got[i] = append(got[i], row)
		return nil
	}})
	if err != nil {
		return "", err.Error()
	}
	return strings.Trim(fmt.Sprint(got), "[]"), strings.Join(result.Warnings, "\n")
}

// A reading is what some logs should give. If nothing is sent, they are refused.
type reading struct {
	sent, said string
	logs       []*log
}

func reads(sent, said string, logs ...*log) reading { return reading{sent, said, logs} }

func check(t *testing.T, readings ...reading) {
	for _, want := range readings {
		for _, asFiles := range []bool{true, false} {
			sent, said := replay(t, asFiles, want.logs...)
			assert.Equal(t, want.sent, sent, want.logs[0].text)
			if want.said == "" {
				assert.Empty(t, said, want.logs[0].text)
			} else {
				assert.Contains(t, said, want.said, want.logs[0].text)
			}
		}
	}
}

func minutes(text string) *log { return &log{text, stream{Unit: "minute"}} }

func TestWaysToWriteFortyMinutes(t *testing.T) {
	for _, text := range []string{
		"Visit date,time|2024-03-04,23:30|2024-03-05,00:10",
		"born,Datum,time|1990-01-01,2024-03-04,23:30|1980-01-01,2024-03-05,00:10",
		"date,arrived|2024-03-04,08:30|2024-03-04,09:10",
		"date,hour,minute|2024-03-04,8,30|2024-03-04,9,10",
		"year,month,day,hour,minute|2024,2,29,23,30|2024,3,1,0,10",
		"Year,Month,Day,time|2024,Feb,29,23:30|2024,Mar,1,00:10",
		"day,time|1,23:30|2,00:10",
		"date,day,time|2024-03-04,Mon,23:30|2024-03-05,Tue,00:10",
		"date,time|20240304,2330|20240305,10",
		"time|0830|0910", "time (hhmm)|830|910", "time|083000|091000",
		"time|202403040830|202403040910", "time|20240304T083000Z|20240304T091000Z",
		"timestamp|1709541000|1709543400", "timestamp|1709541000250|1709543400250", "time_ms|1709541000000|1709543400000",
		"time,v|s,-|0,1|2400,2|Total,3", "time (s)|0|2400", "time_ms|0|2400000", "time (mm:ss)|00:00|40:00", "time|0s|40 min", "time|PT0S|PT40M",
		"time|2024-07-01 08:30 CEST|2024-07-01 07:10 UTC", "time|2024-07-01 08:30 GMT+2|2024-07-01 08:10:00 +0100 BST",
		"time,tz|2024-07-01 08:30,Europe/Paris|2024-07-01 08:10,Europe/London",
		"time|4 März 2024 08:30|4 mars 2024 09:10",
		"Time series|# time   size (m)  who|-----  ---|2024-03-04 08:30  1 \"A B\"||  2024-03-04 9:10 AM 2 C",
		"time (min)   size|0  1|40  2", "date time size|2024-03-04 08:30 1|2024-03-04 09:10 2",
	} {
		check(t, reads("0 40", "", minutes(text)))
	}
}

func TestSettingsSayHowTimesAreWritten(t *testing.T) {
	const autumn, newest = "time|2024-10-27 01:50|2024-10-27 02:50|2024-10-27 02:10|2024-10-27 03:30", "time,v|2024-03-04 09:10,1|2024-03-04 08:30,2|2024-03-04 08:30,3"
	check(t,
		reads("", "set zone", minutes(autumn)),
		reads("0 60 80 160", "", &log{autumn, stream{Unit: "minute", Zone: "Europe/Paris"}}),
		reads("1 2 3 4", "", &log{"time|2024-10-27 01:00|2024-10-27 02:00|2024-10-27 02:00|2024-10-27 03:00", stream{Unit: "hour", Zone: "Europe/Paris", Start: "0:00"}}),
		reads("0 100", "clocks may have changed", minutes("time|2024-03-31 01:30|2024-03-31 03:10")),
		reads("0 40", "", &log{"time|2024-03-31 01:30|2024-03-31 03:10", stream{Unit: "minute", Zone: "Europe/Paris"}}),
		reads("", "clocks skipped", &log{"time|2024-03-31 02:30", stream{Zone: "Europe/Paris"}}),
		reads("", "time zone CST", minutes("time|2024-01-01 08:30 CST")),
		reads("30", "", &log{"time|2024-01-01 08:30 CST", stream{Unit: "minute", Zone: "America/Chicago", Start: "2024-01-01 14:00Z"}}),
		reads("", `zone is "Local"`, &log{autumn, stream{Zone: "Local"}}),

		reads("", "set sort to true", minutes(newest)),
		reads("0=2 0=3 40=1", "", &log{newest, stream{Unit: "minute", Column: "v", Sort: true}}),
		reads("", "before the start", &log{newest, stream{Sort: true, Start: "9:00"}}),
		reads("", "set times to overnight", minutes("time|23:30|00:10")),
		reads("0 40", "", &log{"time|23:30|00:10", stream{Unit: "minute", Times: "overnight"}}),

		reads("3 4 4", "", &log{"gap|3|1|0", stream{Gaps: true}}),
		reads("1.5 2", "", &log{"gap|0:01:30|0:00:30", stream{Gaps: true, Unit: "minute", Start: "2024-03-04"}}),
		reads("", "is no gap", &log{"gap|-1", stream{Gaps: true}}),
		reads("1 3", "set gaps to true", &log{"interarrival|1|3", stream{Time: "interarrival"}}),

		reads("5 1510", "", minutes("time|0:05:00|25:10:00")),
		reads("5 10", "", &log{"elapsed|0:05:00|0:10:00", stream{Unit: "minute", Time: "elapsed"}}),
		reads("330 3670", "h:mm or mm:ss", minutes("time|05:30|61:10")),
		reads("330 3670", "", &log{"time|05:30|61:10", stream{Times: "mm:ss"}}),
		reads("830 910", "set times to clock or to number", minutes("time|830|910")),
		reads("830 910", "", &log{"time|830|910", stream{Unit: "minute", Times: "number"}}),
		reads("1709541000", "Unix times", &log{"time|1709541000", stream{}}),
		reads("1", "", &log{"time|1709541060", stream{Unit: "minute", Start: "1709541000"}}),
		reads("0 1", "", &log{"date|20240131|20240201", stream{Unit: "day"}}),
		reads("0 45", "", &log{"time|45355.375|45355.40625", stream{Unit: "minute", Times: "spreadsheet"}}),
		reads("2", "", &log{"time|120", stream{Unit: "minute", Times: "seconds"}}),
		reads("", `did you mean "unix"`, &log{"time|1", stream{Times: "unxi"}}),

		reads("0 1", "year first", &log{"date|24/03/04|24/03/05", stream{Unit: "day"}}),
		reads("0 1", "", &log{"date|13/02/24|14/02/24", stream{Unit: "day"}}),
		reads("", "order dmy", &log{"date|03/13/2024", stream{Dates: "dmy"}}),
		reads("9", "", &log{"date|03/13/2024", stream{Unit: "day", Start: "03/04/2024"}}),
		reads("", `start is "03/04/2024": it could have the day or the month first`, &log{"date|2024-03-13", stream{Start: "03/04/2024"}}),
		reads("", "no month that is known", minutes("date|4 marca 2024")),
	)
}

func TestNoColumnOfTheTimeIsDroppedInSilence(t *testing.T) {
	const two = "booked,seen,time|2024-03-01,2024-03-04,08:00|2024-03-01,2024-03-05,09:00"
	check(t,
		reads("0 1", "column booked is not read", &log{two, stream{Unit: "hour"}}),
		reads("0 25", "", &log{two, stream{Unit: "hour", Time: "seen + time"}}),
		reads("0 1", "", &log{two, stream{Unit: "hour", Times: "clock"}}),
		reads("0 25", "", &log{"In date,Out date,In time|2024-03-04,2024-03-09,08:00|2024-03-05,2024-03-09,09:00", stream{Unit: "hour", Time: "in time"}}),
		reads("0 25", "", &log{"date,time|2024-03-04,08:00|2024-03-05,09:00", stream{Unit: "hour", Time: "date"}}),
		reads("0 24", "", &log{"date,time|2024-03-04,08:00|2024-03-05,09:00", stream{Unit: "hour", Time: "date", Times: "date"}}),
		reads("8 9", `set time to "date + time"`, &log{"date,time|2024-03-04,8|2024-03-05,9", stream{Unit: "hour"}}),
		reads("0 25.5", "", &log{"date,time|2024-03-04,8|2024-03-05,9.5", stream{Unit: "hour", Time: "date + time"}}),
		reads("0 2", "", &log{"date,time|2024-03-04,23|2024-03-05,1", stream{}}),
		reads("0 40", "", &log{"date,minutes|2024-03-04,1410|2024-03-05,10", stream{Unit: "minute", Time: "date + minutes"}}),
		reads("0 0", "column period is not read", minutes("date,period|2024-03-04,1|2024-03-04,2")),
		reads("0=8 1=7", "", &log{"date,hour|2024-03-04,8|2024-03-05,7", stream{Unit: "day", Column: "hour"}}),
		reads("0 1", "", &log{"time,date|0,2024-03-04|1,2024-03-05", stream{Unit: "day"}}),
		reads("", `unknown column "time"`, minutes("year,v|2024,1")),
	)
}

func TestLengthsOfTimeAreSentInTheModelsUnit(t *testing.T) {
	values := func(text, values string) *log {
		return &log{text, stream{Unit: "minute", Column: "length", Values: values}}
	}
	check(t,
		reads("0=5.5 1=90 2=1441 3=7", "", values("t,length|0,0:05:30|1,1h 30m|2,1 day 0:01:00|3,7", "")),
		reads("", "set values to h:mm or mm:ss", values("t,length|0,5:30", "")),
		reads("0=330", "", values("t,length|0,5:30", "h:mm")),
		reads("0=5.5", "", values("t,length (mm:ss)|0,5:30", "")),
		reads("0=90", "set values to second", values("t,length_s|0,90", "")),
		reads("0=2", "the model's unit is the second", &log{"time,length (min)|2024-03-04,2", stream{Column: "length"}}),
		reads("0=2] [0", "", &log{"time,length (min)|2024-03-04,2", stream{Column: "length"}}, minutes("time|2024-03-04")),
		reads("0=1.5", "", values("t,length_s|0,90", "second")),
		reads("0=90", "", values("t,length (s)|0,90", "number")),
		reads("0=90", "", values("t,length (m)|0,90", "")),
		reads("", "is not a number", values("t,length|0,5 m", "")),
	)
	_, err := play(&blocks.Stream[string]{Reader: strings.NewReader("t,length\n0,0:00:30"), Unit: "minute", Parse: func(r blocks.Row) (string, error) {
		return fmt.Sprint(r.Int("length")), nil
	}})
	require.ErrorContains(t, err, "not a whole number of minutes")
}

func TestLogsShareOneClock(t *testing.T) {
	const early, late = "time|2024-03-04 08:00|2024-03-04 08:20", "time|2024-03-04 09:30"
	from := func(text, start string) *log { return &log{text, stream{Unit: "minute", Start: start}} }
	check(t,
		reads("90] [0 20", "", minutes(late), minutes(early)),
		reads("90] [0 20", "", &log{late, stream{}}, minutes(early)),
		reads("60 80] [150", "", from(early, "7:00"), minutes(late)),
		reads("60 80] [1590", "", from(early, "7:00"), from("time|2024-03-05 09:30", "7:00")),
		reads("0 20] [0", "", from(early, "2024-03-04 08:00"), from(late, "2024-03-04 09:30")),
		reads("0 20] [30", "begins before the start", minutes(early), from(late, "9:00")),
		reads("0 20] [90", "", minutes(early), minutes("time|09:30")),
		reads("0] [90", "", minutes("time|08:00"), minutes("time|09:30")),
		reads("0 20] [5", "", minutes(early), minutes("time|5")),
		reads("0] [30", "", minutes("time|2024-03-04 09:00+01:00"), minutes("time|1709541000")),
		reads("0] [90", "set zone", minutes("time|2024-03-04 08:00+01:00"), minutes(late)),
		reads("0 20] [1.5", "give both the same unit", minutes(early), &log{late, stream{Unit: "hour"}}),
	)
	sent, said := replay(t, true, minutes(early), minutes("time|2024-04-04 08:00"))
	assert.Equal(t, "0 20] [44640", sent)
	assert.Contains(t, said, "31 days after")
}
