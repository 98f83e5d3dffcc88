// Package editcmd is dxex edit.
package editcmd

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/tool/editor"
)

// Edit returns the edit command.
func Edit(models catalogue.List) *cobra.Command {
	var port uint16
	cmd := &cobra.Command{
		Use: "edit [FILE]", Short: "Draw, run and verify a model file in a browser (default: model.yaml)", Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return edit(cmd, models, append(args, "model.yaml")[0], port)
		},
	}
	cmd.Flags().Uint16Var(&port, "port", 0, "the port to listen on, which is on loopback only (default: any that is free)")
	return cmd
}

func edit(cmd *cobra.Command, models catalogue.List, path string, port uint16) error {
	blocks, err := models.Blocks()
	if err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(port)})
	if err != nil {
		return fmt.Errorf("cannot serve the editor: %w", err)
	}
	defer listener.Close()
	handler, err := editor.New(path, blocks, listener.Addr().(*net.TCPAddr))
	if err != nil {
		return err
	}
	defer handler.Close()
	handler.MemoryLimit, _ = request.MemoryLimit("") // the default is valid
	handler.Program, handler.Version = cmd.Root().Name(), show.Version()
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, BaseContext: func(net.Listener) context.Context { return cmd.Context() }}
	fmt.Fprintln(cmd.OutOrStdout(), handler.URL())
	fmt.Fprintf(cmd.ErrOrStderr(), "Open that address to edit %s. Ctrl-C stops the editor.\n", path)
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return exit.Failure(err)
	case <-cmd.Context().Done():
	}
	// A save that is under way is finished. A browser's idle connections are not waited for long.
	patience, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = server.Shutdown(patience)
	if err := <-failed; !errors.Is(err, http.ErrServerClosed) {
		return exit.Failure(err)
	}
	return nil
}
