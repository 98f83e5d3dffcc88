package command

import (
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/tool/editor"
)

func TestTheEditorSweepsAsItsCommandLineDoes(t *testing.T) {
	model := filetest.Read(t, "../../examples/jobs/call-centre.yaml")
	path := filetest.Write(t, "centre.yaml", "") // the page's text is not saved
	server, err := editor.New(path, nil, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 4000})
	require.NoError(t, err)
	type object = map[string]any
	ask := func(name string, request object, reply any) {
		body, err := json.Marshal(request)
		require.NoError(t, err)
		got := httptest.NewRecorder()
		server.ServeHTTP(got, httptest.NewRequest(http.MethodPost, server.URL()+"api/"+name, strings.NewReader(string(body))))
		for line := range strings.Lines(got.Body.String()) {
			require.NoError(t, json.Unmarshal([]byte(line), reply), line)
		}
	}
	var last struct {
		ID    int
		Found struct{ Command string }
	}
	form := object{"params": []string{"agents=-1,9..10", "rate=2..2.5:0.5"}, "base": []string{"agents=9.0"}, "replications": "2", "until": "1100", "seed": "7", "classic": true}
	ask("sweep", object{"file": "centre.yaml", "text": model, "form": form}, &last)
	var rows, page string
	ask("sweep/file", object{"id": last.ID, "kind": "csv"}, &rows)
	ask("sweep/file", object{"id": last.ID, "kind": "html"}, &page)

	t.Chdir(filepath.Dir(path))
	require.NoError(t, os.WriteFile(path, []byte(model), 0o600))
	got := call(t.Context(), nil, strings.TrimPrefix(last.Found.Command, "dxex ")+" --output rows.csv --report page.html")
	assert.Contains(t, got.stderr, "4 of 12 runs failed")
	assert.Equal(t, filetest.Read(t, "rows.csv"), rows)
	findings := regexp.MustCompile(`(?s)<h2>Differences.*<h2>Settings`)
	require.Contains(t, findings.FindString(page), "LOWER")
	assert.Equal(t, findings.FindString(filetest.Read(t, "page.html")), findings.FindString(page))
}
