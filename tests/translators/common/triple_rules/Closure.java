import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.jena.graph.Factory;
import org.apache.jena.graph.Node;
import org.apache.jena.reasoner.rulesys.GenericRuleReasoner;
import org.apache.jena.reasoner.rulesys.Rule;

/** Runs each file of rules, and writes what Jena derives beside it as N-Triples. */
public class Closure {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            var out = new StringBuilder();
            try (var reader = Files.newBufferedReader(Path.of(file))) {
                var rules = Rule.parseRules(Rule.rulesParserFromReader(reader));
                var graph = new GenericRuleReasoner(rules).bind(Factory.createGraphMem());
                for (var t : graph.find().toList()) {
                    out.append(text(t.getSubject())).append(text(t.getPredicate()));
                    out.append(text(t.getObject())).append(".\n");
                }
            } catch (RuntimeException error) {
                out.append(error);
            }
            Files.writeString(Path.of(file + ".nt"), out);
        }
    }

    static String text(Node node) {
        if (node.isURI()) return "<" + node.getURI() + "> ";
        if (node.isBlank()) return "_:b" + Integer.toHexString(node.hashCode()) + " ";
        String lexical = node.getLiteralLexicalForm().replace("\\", "\\\\").replace("\"", "\\\"");
        return "\"" + lexical.replace("\n", "\\n") + "\"^^<" + node.getLiteralDatatypeURI() + "> ";
    }
}
