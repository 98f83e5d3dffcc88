package frame

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func framed(t *testing.T, kind string, body []byte) []byte {
	var file bytes.Buffer
	require.NoError(t, Write(&file, kind, func(w io.Writer) error {
		_, err := w.Write(body)
		return err
	}))
	return file.Bytes()
}

func TestFramesFollowEachOther(t *testing.T) {
	noise := make([]byte, 3*blockSize+5)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	bodies := [][]byte{{}, []byte("a"), noise, make([]byte, 5*blockSize)}
	var file bytes.Buffer
	for _, body := range bodies {
		file.Write(framed(t, "part", body))
	}
	assert.Less(t, file.Len(), 4*blockSize)
	for _, want := range bodies {
		kind, body, err := Read(&file)
		require.NoError(t, err)
		assert.Equal(t, "part", kind)
		assert.True(t, bytes.Equal(want, body))
	}
	assert.Zero(t, file.Len())
}

func TestEveryCutAndEveryFlippedBitShows(t *testing.T) {
	file := framed(t, "part", []byte(strings.Repeat("some state ", 9)))
	for i := range file {
		_, _, err := Read(bytes.NewReader(file[:i]))
		assert.ErrorIs(t, err, ErrShort)
		for bit := range 8 {
			flipped := slices.Clone(file)
			flipped[i] ^= 1 << bit
			_, _, err = Read(bytes.NewReader(flipped))
			assert.Error(t, err, "byte %d, bit %d", i, bit)
		}
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	_, _, err := Read(strings.NewReader("time,port\n"))
	assert.ErrorIs(t, err, ErrForeign)
	_, _, err = Read(strings.NewReader("dxex checkpoint 2 run\n"))
	assert.ErrorContains(t, err, "version 2")
}

func TestAFailedBodyLeavesNoWholeFrame(t *testing.T) {
	var file bytes.Buffer
	failure := errors.New("no")
	assert.ErrorIs(t, Write(&file, "part", func(io.Writer) error { return failure }), failure)
	_, _, err := Read(&file)
	assert.ErrorIs(t, err, ErrShort)
}
