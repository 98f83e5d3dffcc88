package gallery

import (
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/modelfile"
)

func TestEachExampleRunsInAnEmptyFolder(t *testing.T) {
	require.Greater(t, len(All()), 25)
	for _, e := range All() {
		t.Run(e.Name, func(t *testing.T) {
			assert.NotEmpty(t, e.Summary, "give it a description")
			files := []string{"model.yaml", e.Text}
			for _, f := range e.Needs {
				require.True(t, filepath.IsLocal(f.Name), "%s would be written outside the model's folder", f.Name)
				files = append(files, f.Name, f.Text)
			}
			file, err := modelfile.Load(filetest.Write(t, files...))
			require.NoError(t, err)
			model, err := file.Build(nil)
			require.NoError(t, err)
			top := build.Declared(model)
			model.SetUntil(min(top.Until/100, 2000)) // the examples' own tests go to the end
			model.SetWarmup(0)
			_, err = dxex.Run(t.Context(), model, dxex.Options{})
			require.NoError(t, err)
		})
	}
}

func TestAllThatIsOnDiskIsEmbedded(t *testing.T) {
	assert.Equal(t, list(os.DirFS("../../../examples")), All())
}

func TestANewFolderIsFoundWithWhatItNeeds(t *testing.T) {
	files := fstest.MapFS{}
	for name, text := range map[string]string{
		"boats/ferry.yaml": "dxex: 1\ndescription: A ferry\ntop: F\nimport: [parts.yaml]\n", "boats/parts.yaml": "dxex: 1\nx: [tides.csv, tides.csv]\n",
		"boats/tides.csv": "time\n", "boats/motor.yaml": "dxex: 1\ntop: M\nfile: motor.fmu\n", "jobs/a.yaml": "dxex: 1\ntop: A\n",
		"testdata/b.yaml": "dxex: 1\ntop: B\n", "boats/other.yaml": "top: 3\n",
	} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	all := list(files)
	require.Len(t, all, 2)
	assert.Equal(t, []string{"jobs/a", "boats/ferry", "A ferry"}, []string{all[0].Name, all[1].Name, all[1].Summary})
	assert.Equal(t, []File{{"parts.yaml", string(files["boats/parts.yaml"].Data)}, {"tides.csv", "time\n"}}, all[1].Needs)
}
