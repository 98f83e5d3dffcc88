package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// book makes a workbook of sheets named a, b and so on. Style 1 is a date, 2 a length of time, and 3 a number of days.
func book(t *testing.T, properties string, sheets ...string) *bytes.Reader {
	parts := map[string]string{
		"xl/sharedStrings.xml": `<sst><si><t>time</t></si><si><r><t>dé</t></r><r><t>bit</t></r></si></sst>`,
		stylesPart: `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
	}
	var list, links string
	for i, rows := range sheets {
		name := string(rune('a' + i))
		list += fmt.Sprintf(`<sheet name=%q r:id=%[1]q/>`, name)
		links += fmt.Sprintf(`<Relationship Id=%q Target="%[1]s.xml"/>`, name)
		parts["xl/"+name+".xml"] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">` + properties + "<sheets>" + list + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, text := range parts {
		part, err := archive.Create(name)
		require.NoError(t, err)
		fmt.Fprint(part, text)
	}
	require.NoError(t, archive.Close())
	return bytes.NewReader(data.Bytes())
}

func sheet(style int, time, value string) string {
	return `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c></row>` +
		fmt.Sprintf(`<row r="5"><c r="B5" s="%d"><v>%s</v></c><c r="D5" s="3"><v>%s</v></c><c r="F5" t="str"><v>a "note"</v></c></row>`, style, time, value)
}

func TestWorkbooks(t *testing.T) {
	const notes = `<row r="1"><c r="A1" t="inlineStr"><is><t>Notes</t></is></c></row>`
	dated, timed := sheet(1, "45355.375474537035", "1.234"), sheet(2, "0.0625", "2")
	for want, c := range map[string]struct {
		book *bytes.Reader
		Options
	}{
		"2024-03-04 09:00:41=1.234": {book: book(t, "", notes, dated)},
		"2028-03-05 09:00:41=1.234": {book(t, `<workbookPr date1904="1"/>`, dated), Options{Decimal: ","}},
		"01:30:00=2":                {book(t, "", dated, timed), Options{Sheet: "B"}},
	} {
		got, err := read(c.book, c.Options)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for want, data := range map[string]*bytes.Reader{
		`["a" "b"] could each be meant: set sheet`: book(t, "", dated, timed),
		`row 5: "#DIV/0!" in column débit`:         book(t, "", sheet(0, "1", "#DIV/0!")),
		`sheet "a" cannot be read`:                 book(t, "", strings.TrimSuffix(dated, "</row>")),
	} {
		_, err := read(data, Options{})
		assert.ErrorContains(t, err, want)
	}
	_, err := read(book(t, "", dated), Options{Sheet: "c"})
	assert.ErrorContains(t, err, `unknown sheet "c"`)
}
