; Sliding tiles: the 8-puzzle, the 15-puzzle and the rest.
;
; One action is one step of the environment. A partial goal names only some of
; the tiles, and need not place the blank.
(define (domain tiles)
  (:requirements :strips :typing)
  (:types cell direction tile)
  (:predicates
    (adjacent ?way - direction ?from ?to - cell) ; never changes
    (blank-at ?place - cell)
    (tile-at ?piece - tile ?place - cell))

  ; The blank goes one cell along ?way, and the tile that was there comes back.
  (:action move-blank
    :parameters (?way - direction ?from ?to - cell ?piece - tile)
    :precondition (and (blank-at ?from) (adjacent ?way ?from ?to) (tile-at ?piece ?to))
    :effect (and (not (blank-at ?from)) (blank-at ?to)
                 (not (tile-at ?piece ?to)) (tile-at ?piece ?from))))
