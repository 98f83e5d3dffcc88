package fmi_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/fmutest"
)

const xml = "modelDescription.xml"

func TestEachVariableGetsAPlainNameOfItsOwn(t *testing.T) {
	var variables string
	for _, name := range []string{"der(h)", "der_h", "a.b[1,2]", "'2 + 2'", "log", "log_", "größe", "()"} {
		variables += `<Float64 valueReference="1" name="` + name + `"/>`
	}
	d, err := fmi.Parse(`<fmiModelDescription fmiVersion="3.0"><CoSimulation modelIdentifier="m"/><ModelVariables>` + variables +
		`<Clock name="tick"/><Int8 name="ticked" clocks="4"/></ModelVariables></fmiModelDescription>`)
	require.NoError(t, err)
	assert.Equal(t, []string{"der_h_", "der_h", "a_b_1_2", "_2_2", "log__", "log_", "größe", "_"}, d.Names(func(*fmi.Variable) bool { return true }))
	assert.Same(t, d.Find("der(h)"), d.Find("der_h_"))
}

func TestADescriptionMayHaveAnyEncodingAndLineEnds(t *testing.T) {
	text := strings.Replace(fmutest.Description(2, fmutest.Able), `name="x"`, `name="é"`, 1)
	want, err := fmi.Parse(text)
	require.NoError(t, err)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(text, "UTF-8", "UTF-16", 1))
	for _, variant := range []string{"\ufeff" + text, strings.ReplaceAll(text, "\n", "\r\n"), wide, strings.NewReplacer("é", "\xe9", "UTF-8", "ISO-8859-1").Replace(text)} {
		got, err := fmi.Parse(variant)
		require.NoError(t, err)
		assert.Equal(t, want.Variables, got.Variables)
	}
}

func TestAFaultyDescriptionIsRefusedWithTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{`"3.0"`, `"1.0"`, "it is of FMI 1.0: export it for FMI 2 or 3"},
		{"<CoSimulation", "<ModelExchange", "it is for model exchange only"},
		{"</ModelVariables>", "", "XML syntax error on line"},
		{`"0.25"`, `"0,25"`, `line 5 of its modelDescription.xml: stepSize is "0,25": it must be a number`},
		{`name="u"`, `name="x"`, "line 11 of its modelDescription.xml: two variables are named x"},
		{`start="1"`, `start="1 2"`, "x is no array, but its start has 2 values"},
		{`start="false"`, `start="no"`, `the start of on is "no", which is no Boolean`},
		{`valueReference="4"`, `valueReference="-4"`, "the valueReference of u"},
		{`<Dimension valueReference="22"`, `<Dimension valueReference="99"`, "a dimension of a has neither"},
		{`causality="input"`, `causality="Input"`, `the causality of u is "Input"`},
	} {
		_, err := fmi.Parse(strings.Replace(fmutest.Description(3, ""), c[0], c[1], 1))
		assert.ErrorContains(t, err, c[2])
	}
}

// stated returns an archive whose second file is four bytes, whatever its header says.
func stated(t *testing.T, header *zip.FileHeader) string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	to, err := w.Create(xml)
	require.NoError(t, err)
	_, _ = to.Write([]byte(fmutest.Description(3, "")))
	header.Name, header.CompressedSize64 = "resources/a", 4
	to, err = w.CreateRaw(header)
	require.NoError(t, err)
	_, _ = to.Write([]byte("data"))
	require.NoError(t, w.Close())
	return data.String()
}

func TestUnpackingStaysWithinTheFolderAndTheLimit(t *testing.T) {
	description, link := fmutest.Description(3, ""), new(zip.FileHeader)
	link.SetMode(fs.ModeSymlink)
	for _, c := range [][2]string{
		{fmutest.Archive(t, xml, description, "a/../../b", ""), "would lie outside the folder"},
		{fmutest.Archive(t, xml, description, `..\b`, ""), "would lie outside the folder"},
		{fmutest.Archive(t, xml, description, "/b", ""), "would lie outside the folder"},
		{stated(t, link), "is a link or a device"},
		{stated(t, &zip.FileHeader{UncompressedSize64: fmi.MaxSize}), "larger than the limit of 2 GiB"},
		{fmutest.Archive(t, "unit/"+xml, description), "pack the folder's contents"},
		{fmutest.Archive(t, "a", ""), "it has no modelDescription.xml"},
		{fmutest.Archive(t, xml, description)[:200], "it is cut short"},
	} {
		_, err := fmi.Open(filetest.Write(t, "a.fmu", c[0]))
		assert.ErrorContains(t, err, c[1])
	}
	file, folder := filetest.Write(t, "a.fmu", stated(t, &zip.FileHeader{UncompressedSize64: 1})), t.TempDir()
	a, err := fmi.Open(file)
	require.NoError(t, err)
	assert.ErrorContains(t, a.Unpack(file, folder), "its file resources/a cannot be unpacked")
	assert.Less(t, len(filetest.Read(t, filepath.Join(folder, "resources", "a"))), 2)

	require.NoError(t, os.WriteFile(file, []byte(fmutest.Archive(t, "./"+xml, description, `resources\`, "", `resources\b\c`, "text")), 0o600))
	assert.ErrorContains(t, a.Unpack(file, folder), "it has changed since")
	a, err = fmi.Open(file)
	require.NoError(t, err)
	require.NoError(t, a.Unpack(file, folder))
	assert.Equal(t, "text", filetest.Read(t, filepath.Join(folder, "resources", "b", "c")))
}

func FuzzDescription(f *testing.F) {
	filetest.Seed(f, 200, fmutest.Description(2, fmutest.Able), fmutest.Description(3, fmutest.Able))
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := fmi.Parse(text); err == nil {
			for _, v := range d.Variables {
				assert.Same(t, v, d.Find(v.Plain))
			}
		}
	})
}
