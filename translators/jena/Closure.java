import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.jena.datatypes.TypeMapper;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.rdf.model.ModelFactory;
import org.apache.jena.reasoner.rulesys.Functor;
import org.apache.jena.reasoner.rulesys.GenericRuleReasoner;
import org.apache.jena.reasoner.rulesys.Rule;

/**
 * For each name, runs NAME.rules on the triples of NAME.data and writes all that Jena then holds to
 * NAME.out, or what went wrong to NAME.error. A line is a triple, and a node is a kind and its
 * parts, percent-encoded and joined by commas. A functor's arguments follow it as further nodes.
 */
public class Closure {
    public static void main(String[] names) throws Exception {
        for (String name : names) {
            try (var reader = Files.newBufferedReader(Path.of(name + ".rules"))) {
                Graph data = ModelFactory.createDefaultModel().getGraph();
                for (String line : Files.readAllLines(Path.of(name + ".data"))) {
                    String[] nodes = line.split(" ");
                    data.add(Triple.create(node(nodes[0]), node(nodes[1]), node(nodes[2])));
                }
                var reasoner = new GenericRuleReasoner(Rule.parseRules(Rule.rulesParserFromReader(reader)));
                reasoner.setFunctorFiltering(false);
                var out = new StringBuilder();
                for (Triple t : reasoner.bind(data).find().toList()) {
                    out.append(text(t.getSubject()) + text(t.getPredicate()) + text(t.getObject()));
                    out.append("\n");
                }
                Files.writeString(Path.of(name + ".out"), out);
            } catch (RuntimeException error) {
                Files.writeString(Path.of(name + ".error"), error.toString());
            }
        }
    }

    static Node node(String text) {
        String[] parts = text.split(",", -1);
        for (int i = 0; i < parts.length; i++) {
            parts[i] = URLDecoder.decode(parts[i], StandardCharsets.UTF_8);
        }
        if (parts[0].equals("iri")) return NodeFactory.createURI(parts[1]);
        if (parts[0].equals("blank")) return NodeFactory.createBlankNode(parts[1]);
        if (!parts[3].isEmpty()) return NodeFactory.createLiteral(parts[1], parts[3]);
        return NodeFactory.createLiteral(parts[1], TypeMapper.getInstance().getSafeTypeByName(parts[2]));
    }

    static String text(Node node) {
        if (node.isURI()) return joined("iri", node.getURI());
        if (!node.isLiteral()) return joined("blank", node.toString());
        if (!Functor.isFunctor(node)) {
            String lexical = node.getLiteralLexicalForm();
            return joined("literal", lexical, node.getLiteralDatatypeURI(), node.getLiteralLanguage());
        }
        var functor = (Functor) node.getLiteralValue();
        var out = new StringBuilder(joined("functor", functor.getName(), "" + functor.getArgLength()));
        for (Node argument : functor.getArgs()) out.append(text(argument));
        return out.toString();
    }

    static String joined(String... parts) {
        for (int i = 0; i < parts.length; i++) {
            parts[i] = URLEncoder.encode(parts[i], StandardCharsets.UTF_8);
        }
        return String.join(",", parts) + " ";
    }
}
