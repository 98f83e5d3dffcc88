package newcmd

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestANewProjectBuildsFromTheClone(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "my shop")
	next, err := newProject(folder)
	require.NoError(t, err)
	assert.Contains(t, next, "my shop' && go mod tidy")

	// Unlike tidy, this needs only the modules that the clone's own build does.
	cmd := exec.CommandContext(t.Context(), "go", "run", "-mod=mod", ".", "run")
	cmd.Dir = folder
	cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOWORK=off")
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	assert.Contains(t, string(out), "served")

	_, err = newProject(folder)
	assert.ErrorContains(t, err, "go.mod is there already")
}

func TestAProjectRequiresOnlyAVersionThatGoCanGet(t *testing.T) {
	const commit = "v0.0.0-20260101120000-0123456789ab"
	assert.True(t, fetchable(commit, "/go/pkg/mod/"+module+"@"+commit+"/project.go"), "go install got it")
	assert.True(t, fetchable("v1.2.0", "/gone/project.go"))
	assert.False(t, fetchable(commit, "/gone/project.go"), "a clone's commit may be nowhere else")
	assert.False(t, fetchable("(devel)", module+"/project.go"))
}
