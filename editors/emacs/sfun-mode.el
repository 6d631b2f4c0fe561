;;; sfun-mode.el --- sFun++ with Eglot  -*- lexical-binding: t -*-

;; Load this from your init file, with `sfun' on your PATH.

(require 'eglot)

(define-derived-mode sfun-mode prog-mode "sFun++"
  "Major mode for sFun++."
  (setq-local comment-start "-- "))

(add-to-list 'auto-mode-alist '("\\.sfun\\'" . sfun-mode))
(add-to-list 'eglot-server-programs '(sfun-mode "sfun" "lsp"))
(add-hook 'sfun-mode-hook #'eglot-ensure)

(provide 'sfun-mode)
