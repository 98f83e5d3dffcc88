package table

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var numberForms = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ")

// withMark reads a number whose decimal mark is given. The other, or a space, may set off
// groups of three digits. It returns the number as Go writes it.
func withMark(cell string, mark, group byte) (string, bool) {
	rest := strings.TrimLeft(cell, "+-")
	sign, exponent := cell[:len(cell)-len(rest)], ""
	if i := strings.IndexAny(rest, "eE"); i >= 0 {
		if rest, exponent = rest[:i], rest[i:]; !allDigits(strings.TrimPrefix(strings.TrimPrefix(exponent[1:], "+"), "-")) {
			return "", false
		}
	}
	integer, fraction, marked := strings.Cut(rest, string(mark))
	if strings.Contains(integer, " ") {
		group = ' '
	}
	if strings.IndexByte(integer, group) >= 0 {
		groups := strings.Split(integer, string(group))
		for i, g := range groups {
			if exponent != "" || len(g) > 3 || i > 0 && len(g) < 3 || i == 0 && (g == "" || g[0] == '0') {
				return "", false
			}
		}
		integer = strings.Join(groups, "")
	}
	if len(sign) > 1 || !allDigits(integer+fraction) {
		return "", false
	}
	if marked {
		integer += "." + fraction
	}
	return sign + integer + exponent, true
}

func allDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// marks returns what a cell is with a decimal point, and with a decimal comma. Either may be "".
func marks(cell string) (point, comma string, ok bool) {
	if allDigits(cell) {
		return cell, cell, true
	}
	if whole, fraction, _ := strings.Cut(cell, "."); len(fraction) != 3 && allDigits(whole) && allDigits(fraction) {
		return cell, "", true // the usual form, with no copy
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r > '~' || r == '\'' }) {
		cell = numberForms.Replace(width.Fold.String(cell))
	}
	point, byPoint := withMark(cell, '.', ',')
	comma, byComma := withMark(cell, ',', '.')
	return point, comma, byPoint || byComma
}

func (e *evidence) addNumber(cell string) {
	if point, comma, ok := marks(cell); ok {
		e.point, e.comma = e.point || comma == "", e.comma || point == ""
	}
}

// number returns a cell as Go writes a number.
func (t *Table) number(column int) (string, error) {
	cell := t.Cell(column)
	// A workbook gives 0.3 for what it shows, and saves as text, as 30%.
	if digits, percent := strings.CutSuffix(cell, "%"); percent && t.Untimed && !strings.ContainsAny(digits, "eE") {
		number, err := t.numberIn(column, trim(digits))
		return number + "e-2", err
	}
	return t.numberIn(column, cell)
}

func (t *Table) numberIn(column int, cell string) (string, error) {
	point, comma, ok := marks(cell)
	switch {
	case !ok:
		return "", t.Wrong(column, "is not a number")
	case t.Decimal == "." && point == "" || t.Decimal == "," && comma == "":
		return "", t.Wrong(column, "is not a number with "+strconv.Quote(t.Decimal)+" as its decimal mark")
	case t.Decimal == "." || comma == "" || comma == point:
		return point, nil
	case t.Decimal == "," || point == "":
		return comma, nil
	}
	// It is like 1.234 or 1,234. Its column decides, then the others, then the delimiter.
	seen, all := t.survey(column)
	if !seen.point && !seen.comma {
		seen = all
	}
	if !seen.point && !seen.comma {
		seen.point = t.delimiter != ';' && strings.Contains(cell, ".")
		seen.comma = t.delimiter == ';' && strings.Contains(cell, ",") && len(t.columns) > 1
	}
	switch {
	case seen.point == seen.comma:
		return "", t.Wrong(column, "could be "+point+" or "+comma+`: set decimal to "." or ","`)
	case seen.point:
		return point, nil
	}
	return comma, nil
}

// Float reads a cell.
func (t *Table) Float(column int) (float64, error) {
	number, err := t.number(column)
	if err != nil {
		return 0, err
	}
	f, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, t.Wrong(column, "is too large")
	}
	return f, nil
}

// Int reads a cell, which may be written as 3.0 or 1e3.
func (t *Table) Int(column int) (int64, error) {
	number, err := t.number(column)
	if err != nil {
		return 0, err
	}
	if n, err := strconv.ParseInt(number, 10, 64); err == nil {
		return n, nil
	}
	f, _ := strconv.ParseFloat(number, 64) // at worst an infinity
	if f != math.Trunc(f) {
		return 0, t.Wrong(column, "is not a whole number")
	} else if math.Abs(f) >= 1<<53 {
		return 0, t.Wrong(column, "is too large to be read exactly")
	}
	return int64(f), nil
}
