package editor

import (
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/tool/splice"
	"github.com/dxex-sim/dxex/modelfile"
)

func serve(t *testing.T, files ...string) (*Server, string) {
	path := filetest.Write(t, files...)
	s, err := New(path, nil, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 4000})
	require.NoError(t, err)
	return s, path
}

func post(t *testing.T, s *Server, name string, request any) *httptest.ResponseRecorder {
	body, err := json.Marshal(request)
	require.NoError(t, err)
	reply := httptest.NewRecorder()
	s.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, s.URL()+"api/"+name, strings.NewReader(string(body))))
	return reply
}

func ask[Reply any](t *testing.T, s *Server, name string, request any) (reply Reply) {
	got := post(t, s, name, request)
	require.Equal(t, http.StatusOK, got.Code, got.Body)
	require.NoError(t, json.Unmarshal(got.Body.Bytes(), &reply))
	return reply
}

func TestAnswersOnlyItsOwnPage(t *testing.T) {
	s, _ := serve(t, "a.yaml", "")
	for _, c := range []struct {
		path, host, origin string
		want               int
	}{
		{s.token + "/", "127.0.0.1:4000", "", 200}, {s.token + "/app.js", "localhost:4000", "http://localhost:4000", 200}, {s.token, "127.0.0.1:4000", "", 307},
		{"", "127.0.0.1:4000", "", 403}, {"app.js", "127.0.0.1:4000", "", 403}, {s.token[1:] + "/", "127.0.0.1:4000", "", 403},
		{s.token + "/", "example.test:4000", "", 403}, {s.token + "/", "127.0.0.1:4000", "http://127.0.0.1:4001", 403}, {s.token + "/", "127.0.0.1:4000", "null", 403},
	} {
		request, reply := httptest.NewRequest(http.MethodGet, "/"+c.path, nil), httptest.NewRecorder()
		request.Host = c.host
		request.Header.Set("Origin", c.origin)
		s.ServeHTTP(reply, request)
		assert.Equal(t, c.want, reply.Code, c)
	}
}

func TestKeepsWithinTheFolder(t *testing.T) {
	const secret = "dxex: 1\ntypes: {Secret: {phases: {p: inf}}}\n"
	s, path := serve(t, "in/a.yaml", "", "out/b.yaml", secret, "out/t.csv", "time,value\n1,2\n", "in/notes.txt", "")
	outside := filepath.Join(filepath.Dir(path), "..", "out")
	for link, target := range map[string]string{"dir": outside, "link.yaml": "../out/b.yaml", "dangling.yaml": "../out/new.yaml"} {
		require.NoError(t, os.Symlink(target, filepath.Join(filepath.Dir(path), link)))
	}
	for _, name := range []string{"../out/b.yaml", "dir/b.yaml", "dir/new.yaml", "dir/sub/new.yaml", "link.yaml", "dangling.yaml", "notes.txt"} {
		assert.Equal(t, 400, post(t, s, "open", draft{File: name}).Code, name)
		assert.Equal(t, 400, post(t, s, "save", revision{draft{name, "x"}, ""}).Code, name)
		assert.Equal(t, 400, post(t, s, "export", exporting{draft{"a.yaml", starter}, "Model", name}).Code, name)
	}
	for _, name := range []string{"../out/b.yaml", "link.yaml", outside + "/b.yaml"} {
		got := post(t, s, "edit", draft{"a.yaml", starter + "import: " + name}).Body.String()
		assert.Contains(t, got, "model's folder")
		assert.NotContains(t, got, "Secret")
	}
	reading := draft{"a.yaml", strings.Replace(starter, "{}", "{s: {type: Stream, params: {file: dir/t.csv}}}", 1)}
	assert.Contains(t, post(t, s, "run", reading).Body.String(), "model's folder")
	left, _ := os.ReadDir(outside)
	assert.Len(t, left, 2)
}

func TestExamplesSurviveOpeningAndSaving(t *testing.T) {
	paths, _ := filepath.Glob("../../../examples/models/*.yaml")
	require.NotEmpty(t, paths)
	for _, example := range paths {
		source := filetest.Read(t, example)
		for _, saved := range []string{source, "\uFEFF" + strings.ReplaceAll(source, "\n", "\r\n")} {
			s, path := serve(t, "a.yaml", saved)
			file := ask[opened](t, s, "open", draft{})
			text := ask[view](t, s, "edit", draft{file.File, file.Start}).Text
			// By way of another text, so that the file is really written.
			changed := ask[revision](t, s, "save", revision{draft{file.File, text + "#\n"}, file.Version})
			ask[revision](t, s, "save", revision{draft{file.File, text}, changed.Version})
			assert.Equal(t, saved, filetest.Read(t, path))
		}
	}
}

func TestSavingLeavesAnotherEditorsChange(t *testing.T) {
	s, path := serve(t, "a.yaml", starter)
	file := ask[opened](t, s, "open", draft{})
	require.NoError(t, os.WriteFile(path, []byte(starter+"# theirs\n"), 0o600))
	for _, version := range []string{file.Version, ""} {
		assert.Equal(t, http.StatusConflict, post(t, s, "save", revision{draft{"a.yaml", starter + "# mine\n"}, version}).Code)
	}
	assert.Equal(t, starter+"# theirs\n", filetest.Read(t, path))
}

func TestProblemsHaveThePathOfTheirElement(t *testing.T) {
	s, _ := serve(t, "a.yaml", "")
	text := strings.NewReplacer("amber: 3", "amber: three", "when: asked,", "when: askd,", "lights.button", "lights.buton").Replace(filetest.Read(t, "../../../examples/models/traffic.yaml"))
	var paths []string
	for _, p := range ask[view](t, s, "edit", draft{"a.yaml", text}).Problems {
		paths = append(paths, strings.Join(p.Path, "/"))
	}
	assert.Equal(t, []string{"types/Lights/phases/amber", "types/Lights/transitions/5/when", "types/Crossing/couplings/0"}, paths)
}

func TestExportTakesAllThatATypeNeeds(t *testing.T) {
	source := filetest.Read(t, "../../../examples/models/buffer.yaml")
	s, path := serve(t, "a.yaml", source, "buffers.yaml", filetest.Read(t, "../../../examples/models/buffers.yaml"), "user.yaml", "dxex: 1\nimport: [lib/parts.yaml]\ntop: Comparison\n")
	for range 2 {
		assert.Equal(t, []string{"Comparison", "Arrivals"}, ask[[]string](t, s, "export", exporting{draft{"a.yaml", source}, "Comparison", "lib/parts.yaml"}))
	}
	assert.Contains(t, filetest.Read(t, filepath.Dir(path)+"/lib/parts.yaml"), "# A processor with")
	_, err := modelfile.Load(filepath.Dir(path) + "/user.yaml")
	require.NoError(t, err)
	other := draft{"a.yaml", strings.Replace(source, "(0, 4)", "(0, 5)", 1)}
	assert.Contains(t, post(t, s, "export", exporting{other, "Arrivals", "lib/parts.yaml"}).Body.String(), "would be lost")
}

func TestExportTakesRecords(t *testing.T) {
	const source = `dxex: 1
import: [shared.yaml]
records: {Own: {n: int}, Unused: {n: int}}
types:
  Maker:
    out: {made: Shared}
    phases: {on: 1}
    transitions: [{from: on, send: {made: Shared(n = Own().n)}}]
`
	s, path := serve(t, "a.yaml", source, "shared.yaml", "dxex: 1\nrecords: {Shared: {n: int}}\n", "other.yaml", "dxex: 1\nrecords: {Own: {x: float}}\n")
	for range 2 {
		assert.Equal(t, []string{"Maker", "Own"}, ask[[]string](t, s, "export", exporting{draft{"a.yaml", source}, "Maker", "parts.yaml"}))
	}
	_, err := modelfile.Load(filepath.Dir(path) + "/parts.yaml")
	require.NoError(t, err)
	assert.Contains(t, post(t, s, "export", exporting{draft{"a.yaml", source}, "Maker", "other.yaml"}).Body.String(), "another record named Own")
}

func TestRecordsTablesAndGridsRunAndSurviveAnEdit(t *testing.T) {
	var files []string
	for _, name := range []string{"records.yaml", "roads.csv", "towns.csv", "visits.csv"} {
		files = append(files, name, filetest.Read(t, "../../../modelfile/testdata/"+name))
	}
	s, _ := serve(t, files...)
	file := draft{files[0], files[1]}
	for _, c := range [][4]string{
		{"types/World/components/door/params/period", "9", "period: 8", "period: 9"},
		{"types/World/components/split/params/parts", "2", "parts: 1 + job.kind", "parts: 2"},
		{"types/World/components/cell/params/start", "row", "start: row * 10 + column", "start: row"},
		{"types/World/couplings/23/couplings/0", "sorter.way[j] -> pair.visit[j]", "sorter.way[i] -> pair", "sorter.way[j] -> pair"},
		{"types/World/couplings/27/delay", "2", "[2, 1]], delay: 1", "[2, 1]], delay: 2"},
		{"types/Sorter/in/job", "Job", "", ""},
	} {
		got := ask[view](t, s, "edit", editing{file, []splice.Change{{Do: "set", Path: strings.Split(c[0], "/"), Value: json.RawMessage(strconv.Quote(c[1]))}}})
		assert.Equal(t, strings.Replace(file.Text, c[2], c[3], 1), got.Text, c[0])
		assert.Empty(t, got.Problems)
	}
	for name, r := range map[string]any{"run": running{draft: file, Watch: []string{"desk.out.need"}}, "move": moving{running: running{draft: file}, Tab: "a", Time: new(40.0)}} {
		shot := ask[snapshot](t, s, name, r)
		assert.Equal(t, []string{"", "17"}, []string{shot.Fault, shot.Results["red"]})
	}
}
