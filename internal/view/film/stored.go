package film

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/klauspost/compress/snappy"
)

const storedVersion = 1

// A Stored is a film as checkpoints hold it, so its field names stay. Its bytes are blocks of
// Snappy, and the numbers in them are little-endian floats of 64 bits.
type Stored struct {
	Version int           `json:"version"`
	Rows    int           `json:"rows"`
	Columns int           `json:"columns"`
	Stride  float64       `json:"stride"`
	Grain   float64       `json:"grain"`
	Values  []byte        `json:"values"`
	Pieces  []byte        `json:"pieces,omitempty"`
	Frames  []StoredFrame `json:"frames"`
}

// A StoredFrame stands for Count frames in a row.
type StoredFrame struct {
	Count int     `json:"count"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Mean  float64 `json:"mean"`
	Cells []byte  `json:"cells"`
}

// Store returns a copy of the film.
func (f *Film) Store() *Stored {
	pack := func(numbers any) []byte {
		b, _ := binary.Append(nil, binary.LittleEndian, numbers) // they have a fixed size
		return snappy.Encode(nil, b)
	}
	s := &Stored{Version: storedVersion, Rows: f.rows, Columns: f.columns, Stride: f.stride, Grain: f.grain, Values: pack(f.values)}
	if f.pieces != nil {
		s.Pieces = pack(f.pieces)
	}
	var block []byte // has room for the worst case, which is not worth keeping for each frame
	for i, frame := range f.frames {
		if i == 0 || frame != f.frames[i-1] {
			block = snappy.Encode(block[:cap(block)], frame.cells)
			s.Frames = append(s.Frames, StoredFrame{0, frame.low, frame.high, frame.mean, append([]byte(nil), block...)})
		}
		s.Frames[len(s.Frames)-1].Count++
	}
	return s
}

// Resume makes a new film the one that was stored.
func (f *Film) Resume(s *Stored) error {
	if s.Version > storedVersion {
		return fmt.Errorf("its picture of a grid has format version %d, but this dxex reads up to %d", s.Version, storedVersion)
	}
	unpack := func(block []byte, into any) bool {
		if size, err := snappy.DecodedLen(block); err != nil || size != binary.Size(into) {
			return false
		}
		b, err := snappy.Decode(nil, block)
		if err == nil {
			_, err = binary.Decode(b, binary.LittleEndian, into)
		}
		return err == nil
	}
	whole := s.Rows == f.rows && s.Columns == f.columns && s.Grain >= 0 && (s.Stride > 0 || s.Stride == 0 && len(s.Frames) == 0) && unpack(s.Values, f.values)
	if f.stride, f.grain = s.Stride, s.Grain; s.Pieces != nil {
		f.pieces = make([]piece, len(f.values))
		whole = whole && unpack(s.Pieces, f.pieces)
	}
	for _, stored := range s.Frames {
		frame := &frame{stored.Low, stored.High, stored.Mean, make([]byte, len(f.values))}
		if whole = whole && stored.Count <= f.most()-len(f.frames) && unpack(stored.Cells, frame.cells); !whole {
			break
		}
		for range stored.Count {
			f.frames = append(f.frames, frame)
		}
	}
	if !whole {
		return errors.New("its picture of a grid is damaged")
	}
	return nil
}
