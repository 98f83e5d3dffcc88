// Package editor serves a page on which model files are drawn, run and verified.
//
// The page keeps the text that is being edited, and sends it with each request. So the text
// is the one source of truth, and the server keeps only what it could make again.
package editor

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

//go:embed static
var static embed.FS

// A Server is the http.Handler of one folder.
type Server struct {
	folder folder
	first  string // the file that the page opens, within the folder
	blocks []*library.Block
	// MemoryLimit bounds each run and each exploration.
	MemoryLimit int64
	// Program and Version are what a sweep's command line and report name.
	Program, Version string

	token  string
	hosts  []string
	routes *http.ServeMux
	// writing is held from the reading of a file to its replacing.
	writing sync.Mutex
	tabs    tabs
	sweeps  sweeps
}

// New returns a server for a file, which need not exist, and for a listener on loopback.
func New(path string, blocks []*library.Block, address *net.TCPAddr) (s *Server, err error) {
	s = &Server{
		blocks: blocks, token: rand.Text(), routes: http.NewServeMux(),
		hosts: []string{address.String(), fmt.Sprint("localhost:", address.Port)},
	}
	if s.folder, s.first, err = folderOf(path); err != nil {
		return nil, err
	} else if _, err := s.folder.open(s.first); err != nil {
		return nil, err
	}
	page, _ := fs.Sub(static, "static") // the name is valid
	s.routes.Handle("GET /", http.FileServerFS(page))
	route(s, "open", s.open)
	route(s, "stock", s.stock)
	route(s, "edit", s.edit)
	route(s, "copy", s.copy)
	route(s, "paste", s.paste)
	route(s, "group", s.group)
	route(s, "save", s.save)
	route(s, "export", s.export)
	route(s, "data", s.dataFiles)
	route(s, "table", s.preview)
	route(s, "unit", s.unit)
	route(s, "start", s.start)
	s.routeSweeps()
	s.routeRuns()
	route(s, "reach", s.reach)
	return s, nil
}

// URL returns the address of the page. Whoever has it can change the folder's model files.
func (s *Server) URL() string { return "http://" + s.hosts[0] + "/" + s.token + "/" }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
	token, _, rooted := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	switch origin := r.Header.Get("Origin"); {
	case !slices.Contains(s.hosts, r.Host): // as when another site's name is pointed at this machine
		http.Error(w, "the editor answers only at "+s.hosts[0], http.StatusForbidden)
	case origin != "" && origin != "http://"+r.Host:
		http.Error(w, "the editor answers only its own page", http.StatusForbidden)
	case subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1:
		http.Error(w, "open the whole address that dxex edit has printed", http.StatusForbidden)
	case !rooted:
		http.Redirect(w, r, "/"+token+"/", http.StatusTemporaryRedirect)
	default:
		http.StripPrefix("/"+token, s.routes).ServeHTTP(w, r)
	}
}

// route serves a function from one JSON value to another.
func route[Request, Reply any](s *Server, name string, serve func(context.Context, Request) (Reply, error)) {
	s.routes.HandleFunc("POST /api/"+name, func(w http.ResponseWriter, r *http.Request) {
		var request Request
		var reply Reply
		err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 4*document.MaxSize)).Decode(&request)
		if err == nil {
			reply, err = serve(r.Context(), request)
		}
		switch {
		case errors.Is(err, errChanged):
			http.Error(w, err.Error(), http.StatusConflict)
		case err != nil:
			http.Error(w, s.folder.shorten(err.Error()), http.StatusBadRequest)
		default:
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(reply) // the page has gone
		}
	})
}
