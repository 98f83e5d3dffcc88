package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/thedatashed/xlsxreader"

	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/text"
)

const zipMark = "PK\x03\x04"

// A workbook gives each sheet as text with tabs, which is then read as any other table.
//
// The library is one that costs nothing when the process starts. It cuts dates short to the
// second and knows no lengths of time, so it is shown no styles, and gives plain numbers.
type workbook struct {
	cells      xlsxreader.XlsxFileCloser
	properties struct {
		Options struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
		} `xml:"sheets>sheet"`
	}
	timed []bool // by style
}

// startWorkbook reads the sheet that is named, or else the only one that has the key.
func (t *Table) startWorkbook(r io.Reader) error {
	book, err := openWorkbook(r)
	if err != nil {
		return t.Errorf("it is not a whole .xlsx workbook (%w): save a table as CSV or .xlsx", err)
	}
	var names, fitting []string
	for _, sheet := range book.properties.Sheets {
		if t.Sheet == "" && (sheet.State == "" || sheet.State == "visible") || strings.EqualFold(strings.TrimSpace(sheet.Name), t.Sheet) {
			names = append(names, sheet.Name)
		}
	}
	if names == nil {
		return t.Errorf("%w", suggest.Unknown("sheet", t.Sheet, book.cells.Sheets))
	}
	var chosen []byte
	var first error
	var headed bool
	for _, name := range names {
		rows, err := book.text(name, cmp.Or(t.Decimal, "."))
		if err != nil {
			return t.Errorf("sheet %q cannot be read: %w", name, err)
		}
		trial := &Table{Options: t.Options, sheet: true}
		if err = trial.start(bytes.NewReader(rows)); err == nil && (!headed || !trial.positioned) {
			if !headed && !trial.positioned { // any sheet of numbers fits, so one with the names comes first
				headed, fitting = true, nil
			}
			chosen, fitting = rows, append(fitting, name)
		}
		first = cmp.Or(first, err)
	}
	switch {
	case len(fitting) > 1:
		return t.Errorf("the sheets %q could each be meant: set sheet to one of them", fitting)
	case fitting == nil && len(names) > 1:
		return fmt.Errorf("%w (in the first of the sheets %q, and no other fits)", first, names)
	case fitting == nil:
		return first
	}
	t.sheet, t.again = true, func() io.Reader { return bytes.NewReader(chosen) }
	return t.start(t.again())
}

func openWorkbook(r io.Reader) (*workbook, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	book := new(workbook)
	if err := cmp.Or(decodePart(archive, "xl/workbook.xml", &book.properties), book.readStyles(archive)); err != nil {
		return nil, err
	}
	blank, err := blankStyles()
	if err != nil {
		return nil, err
	}
	cells, err := xlsxreader.NewReaderZip(&zip.Reader{File: append(blank.File, archive.File...)})
	if err == nil {
		book.cells.XlsxFile = *cells
	}
	return book, err
}

const stylesPart = "xl/styles.xml"

func blankStyles() (*zip.Reader, error) {
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	part, err := archive.CreateHeader(&zip.FileHeader{Name: stylesPart})
	if err == nil {
		_, err = io.WriteString(part, "<styleSheet/>")
	}
	if err = cmp.Or(err, archive.Close()); err != nil {
		return nil, err
	}
	return zip.NewReader(bytes.NewReader(buffer.Bytes()), int64(buffer.Len()))
}

func decodePart(archive *zip.Reader, name string, into any) error {
	part, err := archive.Open(name)
	if err != nil {
		return err
	}
	defer part.Close()
	return xml.NewDecoder(part).Decode(into)
}

// literalPattern matches the parts of a number format that stand for no digits, such as "days" and [Red].
var literalPattern = text.Pattern(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hmsHMS][^\]]*\]`)

func (b *workbook) readStyles(archive *zip.Reader) error {
	type format struct {
		Number int    `xml:"numFmtId,attr"`
		Code   string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == stylesPart }) {
		return nil
	}
	err := decodePart(archive, stylesPart, &styles)
	for _, style := range styles.Cells {
		n := style.Number
		timed := n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 45 && n <= 47 || n >= 50 && n <= 58 // the built-in ones
		if i := slices.IndexFunc(styles.Formats, func(f format) bool { return f.Number == n }); i >= 0 {
			timed = strings.ContainsAny(literalPattern().ReplaceAllString(styles.Formats[i].Code, ""), "ymdhsYMDHS")
		}
		b.timed = append(b.timed, timed)
	}
	return err
}

// timedCells returns the places, such as B2, of those that are shown as dates or times.
// It also finds damage, at which the library would stop as if at the end.
func (b *workbook) timedCells(sheet string) (map[string]bool, error) {
	part, err := b.cells.GetSheetFileForSheetName(sheet).Open()
	if err != nil {
		return nil, err
	}
	defer part.Close()
	timed := map[string]bool{}
	for decoder := xml.NewDecoder(part); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return timed, nil
		} else if err != nil {
			return nil, err
		}
		if cell, ok := token.(xml.StartElement); ok && cell.Name.Local == "c" {
			place, style := "", 0
			for _, attribute := range cell.Attr {
				switch attribute.Name.Local {
				case "r":
					place = attribute.Value
				case "s":
					style, _ = strconv.Atoi(attribute.Value) // the library reports it
				}
			}
			if place == "" {
				return nil, errors.New("its cells do not give their places: save it again from a spreadsheet")
			} else if style >= 0 && style < len(b.timed) && b.timed[style] {
				timed[place] = true
			}
		}
	}
}

// The size of a sheet.
const maxSheetRows, maxSheetColumns = 1 << 20, 1 << 14

// text returns a sheet with a line for each row, and with a decimal mark.
func (b *workbook) text(sheet, mark string) ([]byte, error) {
	timed, err := b.timedCells(sheet)
	if err != nil {
		return nil, err
	}
	var out []byte
	line, oneCell := 0, strings.NewReplacer(`"`, `""`, "\r", " ", "\n", " ")
	for row := range b.cells.ReadRows(sheet) { // to the end, or the library's goroutine would stay
		if err = cmp.Or(err, row.Error); err != nil {
			continue
		}
		for line++; line < min(row.Index, maxSheetRows); line++ {
			out = append(out, '\n')
		}
		column := 0
		for _, cell := range row.Cells {
			for ; column < min(cell.ColumnIndex(), maxSheetColumns); column++ {
				out = append(out, '\t')
			}
			value := cell.Value
			if number, err := strconv.ParseFloat(value, 64); err == nil && cell.Type == xlsxreader.TypeNumerical {
				value = b.number(number, timed[cell.Column+strconv.Itoa(cell.Row)], mark)
			} else if cell.Type == xlsxreader.TypeBoolean {
				value = strconv.FormatBool(value == "1")
			}
			out = append(append(append(out, '"'), oneCell.Replace(value)...), '"')
		}
		out = append(out, '\n')
	}
	return out, err
}

// number writes a cell so that it can be read in one way only.
func (b *workbook) number(value float64, timed bool, mark string) string {
	const longest = 1000 // days; more make a date
	switch {
	case !timed || value < 0:
		written := strconv.FormatFloat(value, 'f', -1, 64)
		if point, comma, _ := marks(written); comma != "" && comma != point {
			written += "0"
		}
		return strings.Replace(written, ".", mark, 1)
	case value < longest:
		ms := int64(math.Round(value * 86400e3))
		return strings.TrimSuffix(fmt.Sprintf("%d:%02d:%02d.%03d", ms/3600e3, ms/60e3%60, ms/1e3%60, ms%1e3), ".000")
	case b.properties.Options.From1904:
		value += 1462
	}
	return strings.TrimSuffix(serialDate(value).Format("2006-01-02T15:04:05.999"), "T00:00:00")
}

// serialDate returns the date that a spreadsheet's number stands for, to the millisecond.
func serialDate(days float64) time.Time {
	const to1970 = 25569
	return time.UnixMilli(int64(math.Round((days - to1970) * 86400e3))).UTC()
}
