// Package frame is the envelope of a checkpoint: it says what it holds, compresses it,
// and shows any damage. A file is one frame or several.
//
// A frame is a line such as "dxex checkpoint 1 simulation", blocks, and an empty block. A
// block is its length, so many bytes in the Snappy format, and the CRC-32C of the frame up
// to there, without the earlier sums. Numbers are 32 bits, least byte first.
package frame

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"
	"strings"

	"github.com/klauspost/compress/s2"
)

const (
	magic       = "dxex checkpoint "
	version     = 1
	longestLine = 64
	blockSize   = 64 << 10
	// mostShrinking is above what the Snappy format can reach, so a file cannot ask for more memory than that times its size.
	mostShrinking = 32
)

// The errors of Read, beside those of the reader and one for a newer version.
var (
	ErrForeign = errors.New("it is not a dxex checkpoint")
	ErrShort   = errors.New("it is cut short")
	ErrDamaged = errors.New("it is damaged")
)

// Write writes a frame that holds what body writes. The kind is a word.
func Write(w io.Writer, kind string, body func(io.Writer) error) error {
	line := fmt.Appendf(nil, "%s%d %s\n", magic, version, kind)
	blocks := &blockWriter{w: w, sum: checksum(0, line)}
	if _, err := w.Write(line); err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(blocks, blockSize)
	if err := body(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return blocks.block(nil)
}

type blockWriter struct {
	w           io.Writer
	sum         uint32
	packed, out []byte
}

func (b *blockWriter) Write(p []byte) (int, error) {
	for done := 0; done < len(p); done += blockSize {
		b.packed = s2.EncodeSnappy(b.packed[:cap(b.packed)], p[done:min(done+blockSize, len(p))])
		if err := b.block(b.packed); err != nil {
			return done, err
		}
	}
	return len(p), nil
}

func (b *blockWriter) block(packed []byte) error {
	b.out = append(binary.LittleEndian.AppendUint32(b.out[:0], uint32(len(packed))), packed...)
	b.sum = checksum(b.sum, b.out)
	_, err := b.w.Write(binary.LittleEndian.AppendUint32(b.out, b.sum))
	return err
}

func checksum(sum uint32, p []byte) uint32 {
	return crc32.Update(sum, crc32.MakeTable(crc32.Castagnoli), p)
}

// Read reads one frame, and nothing after it.
func Read(r io.Reader) (kind string, body []byte, err error) {
	line, err := readLine(r)
	if err != nil {
		return "", nil, err
	}
	number, kind, _ := strings.Cut(strings.TrimSpace(line[len(magic):]), " ")
	if v, err := strconv.Atoi(number); err == nil && v > version {
		return "", nil, fmt.Errorf("it has version %d, and this dxex reads up to %d: use a newer one", v, version)
	}
	var blocks [][]byte
	size := 0
	for sum := checksum(0, []byte(line)); ; {
		packed, err := readBlock(r, &sum)
		if err != nil {
			return "", nil, err
		} else if len(packed) == 0 {
			break
		}
		n, err := s2.DecodedLen(packed)
		if err != nil || n > mostShrinking*len(packed) {
			return "", nil, ErrDamaged
		}
		blocks, size = append(blocks, packed), size+n
	}
	body = make([]byte, 0, size)
	for i, packed := range blocks {
		unpacked, err := s2.Decode(body[len(body):size], packed)
		if err != nil {
			return "", nil, ErrDamaged
		}
		body, blocks[i] = body[:len(body)+len(unpacked)], nil
	}
	return kind, body, nil
}

func readLine(r io.Reader) (string, error) {
	var line []byte
	for b := make([]byte, 1); b[0] != '\n'; line = append(line, b[0]) {
		if _, err := io.ReadFull(r, b); err != nil {
			return "", short(err)
		} else if n := len(line); n < len(magic) && b[0] != magic[n] || n == longestLine {
			return "", ErrForeign
		}
	}
	return string(line), nil
}

// readBlock returns a block's bytes, and brings the frame's sum up to its end.
func readBlock(r io.Reader, sum *uint32) ([]byte, error) {
	var length [4]byte
	if _, err := io.ReadFull(r, length[:]); err != nil {
		return nil, short(err)
	}
	n := binary.LittleEndian.Uint32(length[:])
	if n > 2*blockSize {
		return nil, ErrDamaged
	}
	block := make([]byte, n+4)
	if _, err := io.ReadFull(r, block); err != nil {
		return nil, short(err)
	}
	if *sum = checksum(checksum(*sum, length[:]), block[:n]); *sum != binary.LittleEndian.Uint32(block[n:]) {
		return nil, ErrDamaged
	}
	return block[:n], nil
}

func short(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrShort
	}
	return err
}
