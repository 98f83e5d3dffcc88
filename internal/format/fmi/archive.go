// Package fmi reads the archive and the description of a co-simulation unit of FMI 2 or 3. It runs nothing of it.
package fmi

import (
	"archive/zip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"weak"
)

// Limits on an archive, once it is unpacked.
const (
	MaxSize        = 2 << 30
	MaxFiles       = 100_000
	MaxDescription = 256 << 20
)

const descriptionName = "modelDescription.xml"

// An Archive is a unit's file as it was when it was opened. It does not change.
type Archive struct {
	*Description
	// Contents is a digest of the names, sizes and checksums of its files.
	Contents [sha256.Size]byte
	names    []string
}

// opened lets all the instances of a unit share one description.
var opened = struct {
	sync.Mutex
	all map[[sha256.Size]byte]weak.Pointer[Archive]
}{all: map[[sha256.Size]byte]weak.Pointer[Archive]{}}

// Open reads a unit's description. Its errors do not name the file.
func Open(file string) (*Archive, error) {
	z, a, err := list(file)
	if err != nil {
		return nil, err
	}
	defer z.Close()
	opened.Lock()
	defer opened.Unlock()
	if known := opened.all[a.Contents].Value(); known != nil {
		return known, nil
	}
	i := slices.Index(a.names, descriptionName)
	if i < 0 {
		if i = slices.IndexFunc(a.names, func(name string) bool { return strings.EqualFold(path.Base(name), descriptionName) }); i >= 0 {
			return nil, fmt.Errorf("it has %s, but a unit has %s at the top of its archive: pack the folder's contents, and not the folder", a.names[i], descriptionName)
		}
		return nil, fmt.Errorf("it has no %s, so it is no FMU", descriptionName)
	} else if z.File[i].UncompressedSize64 > MaxDescription {
		return nil, fmt.Errorf("its %s is larger than the limit of %d MiB", descriptionName, MaxDescription>>20)
	}
	var data strings.Builder
	if err := extract(&data, z.File[i]); err != nil {
		return nil, err
	} else if a.Description, err = Parse(data.String()); err != nil {
		return nil, err
	}
	opened.all[a.Contents] = weak.Make(a)
	return a, nil
}

// list opens an archive, and refuses one that could not be unpacked safely.
func list(file string) (*zip.ReadCloser, *Archive, error) {
	if info, err := os.Stat(file); err == nil && !info.Mode().IsRegular() {
		return nil, nil, errors.New("it is not a regular file: name the .fmu archive")
	}
	z, err := zip.OpenReader(file)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, nil, cause.Err
	} else if z == nil {
		return nil, nil, errors.New("it is no zip archive, as an FMU is, or it is cut short: export or copy it again")
	}
	a, hash, size := new(Archive), sha256.New(), uint64(0)
	for _, f := range z.File {
		name := path.Clean(strings.ReplaceAll(f.Name, `\`, "/")) // as some tools on Windows write them
		switch size += min(f.UncompressedSize64, MaxSize+1); {
		case !filepath.IsLocal(filepath.FromSlash(name)):
			err = fmt.Errorf("its file %q would lie outside the folder that it is unpacked in", f.Name)
		case !f.Mode().IsRegular() && !f.Mode().IsDir():
			err = fmt.Errorf("its file %q is a link or a device: pack a copy in its place", f.Name)
		case size > MaxSize:
			err = fmt.Errorf("unpacked, it is larger than the limit of %d GiB", MaxSize>>30)
		case len(z.File) > MaxFiles:
			err = fmt.Errorf("it has more than the limit of %d files", MaxFiles)
		default:
			if f.Mode().IsDir() || strings.HasSuffix(f.Name, `\`) {
				name += "/"
			}
			a.names = append(a.names, name)
			fmt.Fprintf(hash, "%q %d %d\n", name, f.UncompressedSize64, f.CRC32)
			continue
		}
		_ = z.Close()
		return nil, nil, err
	}
	hash.Sum(a.Contents[:0])
	return z, a, nil
}

// extract relies on package zip to stop at the size that the archive states.
func extract(to io.Writer, f *zip.File) error {
	from, err := f.Open()
	if err == nil {
		defer from.Close()
		_, err = io.Copy(to, from)
	}
	if err != nil {
		return fmt.Errorf("its file %s cannot be unpacked: %w", f.Name, err)
	}
	return nil
}

// Unpack fills an empty folder from the file that the archive was opened from.
func (a *Archive) Unpack(file, folder string) error {
	z, now, err := list(file)
	if err != nil {
		return err
	}
	defer z.Close()
	if now.Contents != a.Contents {
		return errors.New("it has changed since its description was read: run the model again")
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	for i, name := range a.names {
		if err := root.MkdirAll(path.Dir(name), 0o700); err != nil {
			return err
		} else if strings.HasSuffix(name, "/") {
			continue
		}
		to, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o700) // a unit may start a program of its own
		if err != nil {
			return err
		} else if err := errors.Join(extract(to, z.File[i]), to.Close()); err != nil {
			return err
		}
	}
	return nil
}

// Platform returns the folder of binaries that a version of FMI has for this machine, and a library's extension.
func Platform(version int) (folder, extension string) {
	extension = map[string]string{"windows": ".dll", "darwin": ".dylib"}[runtime.GOOS]
	if extension == "" {
		extension = ".so"
	}
	if version == 2 {
		return strings.TrimSuffix(runtime.GOOS, "dows") + "64", extension
	}
	return strings.NewReplacer("amd64", "x86_64", "arm64", "aarch64").Replace(runtime.GOARCH) + "-" + runtime.GOOS, extension
}

// Binary returns the path in the archive of the library for this machine.
func (a *Archive) Binary() (string, error) {
	for _, version := range []int{3, 2} { // FMI 2 has no name for ARM, so tools borrow that of FMI 3
		if folder, extension := Platform(version); slices.Contains(a.names, "binaries/"+folder+"/"+a.Identifier+extension) {
			return "binaries/" + folder + "/" + a.Identifier + extension, nil
		}
	}
	var others []string
	for _, name := range a.names {
		if parts := strings.Split(name, "/"); len(parts) == 3 && parts[0] == "binaries" && parts[2] != "" && !slices.Contains(others, parts[1]) {
			others = append(others, parts[1])
		}
	}
	folder, extension := Platform(a.Version)
	has := "it has no binaries at all"
	if others != nil {
		has = "it has binaries for " + strings.Join(others, ", ")
	}
	return "", fmt.Errorf("it lacks binaries/%s/%s%s, which this machine needs (%s): export or compile it for this platform", folder, a.Identifier, extension, has)
}

// Libraries counts the shared libraries in the archive that are of this machine's kind.
func (a *Archive) Libraries() (n int) {
	binary, _ := a.Binary()
	for _, name := range a.names {
		near := path.Dir(name) == path.Dir(binary) || !strings.HasPrefix(name, "binaries/")
		if near && (path.Ext(name) == path.Ext(binary) || strings.Contains(path.Base(name), ".so.")) {
			n++
		}
	}
	return n
}
