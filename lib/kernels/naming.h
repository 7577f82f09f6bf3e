/* The build compiles the kernels several times, with TCG_SET naming the instruction set, TCG_LANES
 * the number of lanes and TCG_BITS the precision. Each copy defines one table, named after those.
 */
#ifndef TCG_NAMING_H
#define TCG_NAMING_H

#define TCG_PASTE(prefix, set, suffix) prefix##set##suffix
#define TCG_TABLE(prefix, set, suffix) TCG_PASTE(prefix, set, suffix)
#define TCG_LANE_TABLE(lanes) TCG_TABLE(tcg_lanes_, TCG_SET, TCG_TABLE(_, lanes, ))
#define TCG_LDL_TABLE(bits) TCG_TABLE(tcg_ldl_, TCG_SET, TCG_TABLE(_, bits, ))

struct tcg_residual_terms;
void TCG_TABLE(tcg_residual_, TCG_SET, )(const struct tcg_residual_terms *terms, int first,
                                         int last);

#define TCG_QUOTE(word) #word
#define TCG_TEXT(word) TCG_QUOTE(word)

#endif
